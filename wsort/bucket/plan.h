/* Chooses the numbers of workers and buckets and the sizes of blocks, so that memory use stays in
 * proportion to the input and within the budget. */
#ifndef WSORT_PLAN_H
#define WSORT_PLAN_H

#include "job/job.h"

/* The parameters of one pass that scatters words into buckets. */
struct plan {
    unsigned workers;
    size_t buckets;         /* to aim at; a power of two */
    size_t samples;         /* words to choose their splitters from */
    size_t block_size;      /* of the first blocks of each bucket */
    size_t counter_slots;   /* for each worker; a power of two, or 0 for no repeat counter */
    size_t spill_threshold; /* the bytes of new blocks beyond which they spill */
};

/* Returns how many workers so many bytes are worth, and the budget has room for. */
unsigned plan_workers(const struct job *job, uint64_t bytes);

/* Plans the pass that reads the inputs, whose longest line is not known yet. If their size is not
 * known either, `bytes` may be a guess, and the plan leaves room for as many workers as may come.
 */
struct plan plan_for_inputs(const struct job *job, uint64_t bytes);

/* Plans a pass that splits buckets of so many bytes again. */
struct plan plan_for_buckets(const struct job *job, uint64_t bytes);

/* Plans the scatter that the first of two passes fills for the second. */
struct plan plan_for_relay(const struct job *job, uint64_t bytes);

/* Returns how many workers should sort and write buckets of `stored` bytes, which come to `written`
 * bytes with their common prefixes. Those in memory must still be counted in `job->held`. */
unsigned plan_writers(const struct job *job, uint64_t stored, uint64_t written);

/* Returns the size of the longest line that the budget has room for. */
size_t plan_longest_line(const struct job *job);

/* Returns the memory that the current lines of a merge's inputs may take together. It is enough for
 * two of the longest lines. */
size_t plan_merge_memory(const struct job *job);

#endif
