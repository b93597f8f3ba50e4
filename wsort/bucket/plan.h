/* The sizes of things, chosen so that memory stays in proportion to the input and in the budget. */
#ifndef WSORT_PLAN_H
#define WSORT_PLAN_H

#include "job/job.h"

/* For one pass over some words. */
struct plan {
    unsigned workers;
    size_t buckets;         /* to aim at; a power of two */
    size_t samples;         /* words to choose their splitters from */
    size_t block_size;      /* of the first blocks of each bucket */
    size_t counter_slots;   /* for each worker; a power of two, or 0 for no repeat counter */
    size_t spill_threshold; /* the bytes of new blocks beyond which they spill */
};

/* For reading the inputs, whose longest line is not known yet. */
struct plan plan_for_inputs(const struct job *job, uint64_t bytes);

/* For splitting buckets of so many bytes. */
struct plan plan_for_buckets(const struct job *job, uint64_t bytes);

/* How many workers sort and write buckets of `stored` bytes, which come to `written` with their
 * prefixes. Those that are in memory must still count as held. */
unsigned plan_writers(const struct job *job, uint64_t stored, uint64_t written);

/* The longest line that the budget has room for. */
size_t plan_longest_line(const struct job *job);

/* The most that the lines of a merge's inputs may take together: enough for two of the longest. */
size_t plan_merge_memory(const struct job *job);

#endif
