/* A random sample of a bucket's words, wherever they are kept. */
#ifndef WSORT_SAMPLE_H
#define WSORT_SAMPLE_H

#include "bucket/bucket.h"

/* Copies about `wanted` words into the empty `sample`, fewer if they are long, but at least one
 * unless there are none. A word's chance grows with its length. `positions` tells
 * whether the records have those. */
bool sample_bucket(struct job *job, const struct bucket *bucket, bool positions, size_t wanted,
                   struct bucket *sample);

#endif
