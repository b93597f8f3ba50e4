/* The split stage: turns a chunk's lines into batches of words. It drops empty and overlong lines,
 * except under --lines. */
#ifndef WSORT_SPLIT_H
#define WSORT_SPLIT_H

#include "order/key.h"
#include "order/scan.h"
#include "read/warnings.h"

/* One worker's state. The words that it lists last until its next call. */
struct split {
    struct job *job;
    struct keys keys;
    uint64_t *line_numbers; /* if not NULL, receives the line number of each word of the batch */
    struct scan scan;
    struct trimming trimming; /* the input's, less what this chunk does not need */
    bool keeps_returns;       /* it has carriage returns that nobody asked to keep or to trim */
    uint64_t position;        /* of the next word in the input */
    struct findings findings;
};

void split_open(struct split *split, struct job *job);

/* Rewrites the chunk's text. Its lines are numbered on from `lines_before`. */
void split_start(struct split *split, const struct chunk *chunk, uint64_t lines_before);

/* Lists the next words, at most BATCH_MOST. Returns how many: 0 at the end, or for a failure. */
size_t split_next(struct split *split, struct word *words);

void split_close(struct split *split);

#endif
