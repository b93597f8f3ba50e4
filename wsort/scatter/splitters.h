/* Chooses the splitters: the words that separate one bucket from the next. */
#ifndef WSORT_SPLITTERS_H
#define WSORT_SPLITTERS_H

#include "bucket/bucket.h"
#include "bucket/plan.h"

/* The splitters ascend. Bucket i holds the words from splitter i - 1 up to, but not including,
 * splitter i. */
struct splitters {
    size_t count;
    struct word *words; /* one block with their texts */
};

/* Samples the bucket, which is left as it was. Unless the bucket is empty, each bucket that the
 * splitters make of it is either smaller or uniform. */
bool splitters_choose(struct job *job, const struct plan *plan, const struct bucket *bucket,
                      struct splitters *splitters);

/* Returns count + 1 empty buckets, each with the common prefix that its two splitters imply.
 * `prefix` is what has already been cut from the words. */
struct bucket *splitters_make_buckets(struct job *job, const struct plan *plan,
                                      const struct splitters *splitters,
                                      const struct prefix *prefix);

#endif
