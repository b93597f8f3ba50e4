/*
 * Keeps the blocks of buckets in one nameless file when they outgrow the budget.
 *
 * The file holds extents, each some words of one chain behind a link to that chain's previous
 * extent. So memory holds one link for each chain, however much has spilled.
 */
#ifndef WSORT_SPILL_H
#define WSORT_SPILL_H

#include "bucket.h"

#include <pthread.h>

/* Moves the blocks of the buckets to the file. `lock` guards the buckets, so that several threads
 * can do this at once. */
bool spill_buckets(struct job *job, struct bucket *buckets, size_t count, pthread_mutex_t *lock);

/* Replaces the extent by the one before it. */
bool spill_skip(struct job *job, struct extent *extent);

/* Reads the extent into a new block, and replaces it by the one before it. */
struct block *spill_load(struct job *job, struct extent *extent);

/* Brings a whole bucket back. */
bool spill_load_bucket(struct job *job, struct bucket *bucket);

#endif
