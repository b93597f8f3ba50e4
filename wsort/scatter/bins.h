/* A bin is one worker's private part of a bucket, which it appends to without a lock. */
#ifndef WSORT_BINS_H
#define WSORT_BINS_H

#include "bucket/bucket.h"

/* The open end of a bin's last block: all that an append touches, kept small for the L1 cache. */
struct tail {
    char *at;
    uint32_t counts; /* the bytes of room, plus ONE_WORD for each word in that block */
    uint32_t cut;    /* the bytes that each word loses at its start; 0 until the owner sets it */
};

struct bins {
    struct job *job;
    size_t count;
    size_t block_size;
    size_t held; /* bytes in its blocks since it was last sealed */
    struct tail *tails;
    uint64_t *positions; /* the last of each open block; NULL if records have none */
    struct chain *chains;
};

/* `block_size` is that of a bin's first blocks, and at most 32 KiB. */
bool bins_open(struct job *job, struct bins *bins, size_t count, size_t block_size, bool positions);

/* Copies a record, less the tail's `cut` of its word, into the bin. */
bool bins_add(struct bins *bins, size_t bin, struct record record);

/* Does the same for many records, each with the number of its bin. */
bool bins_append(struct bins *bins, struct records records, const uint16_t *numbers, size_t count);

/* Like bins_add, but takes ownership of a block that holds only this record. */
void bins_adopt(struct bins *bins, size_t bin, struct record record, struct block *block);

/* Closes each bin's last block and updates its chain's counts, so that the chains can be moved. */
void bins_seal(struct bins *bins);

void bins_close(struct bins *bins);

#endif
