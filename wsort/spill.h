/*
 * Keeps the blocks of buckets in one nameless file when they outgrow the budget.
 *
 * The file holds extents, each some words of one chain behind a link to that chain's previous
 * extent. So memory holds one link for each chain, however much has spilled.
 */
#ifndef WSORT_SPILL_H
#define WSORT_SPILL_H

#include "bucket.h"
#include "ring.h"

#include <pthread.h>

/* Blocks are packed into one such buffer while the other is being written. */
#define SPILL_STAGE_SIZE (256 * KIB)

/* One thread's way into the file. */
struct spiller {
    struct job *job;
    pthread_mutex_t *lock; /* guards the chains that it adds to */
    char *room;
    char *stages[2]; /* the one being filled, and the one being written */
    size_t used;
    uint64_t offset; /* of the first in the file, once it is used */
    bool writing;
    struct ring ring;
};

bool spiller_open(struct spiller *spiller, struct job *job, pthread_mutex_t *lock);

/* Frees the blocks of `blocks`, and adds their words to `chain` as extents. Clears `blocks`. */
bool spiller_add(struct spiller *spiller, struct chain *chain, struct chain *blocks);

/* Waits until all is written. Returns false if the job has failed. */
bool spiller_close(struct spiller *spiller);

/* Replaces the extent by the one before it. */
bool spill_skip(struct job *job, struct extent *extent);

/* Reads the extent into a new block, and replaces it by the one before it. */
struct block *spill_load(struct job *job, struct extent *extent);

/* Brings a whole spilled bucket back. Its blocks may be half empty. */
bool spill_load_bucket(struct job *job, struct bucket *bucket);

#endif
