/* Gives all words of a bucket to an emitter, in the order of output. The sorter holds them, unless
 * the bucket is uniform. */
#ifndef WSORT_EMIT_BUCKET_H
#define WSORT_EMIT_BUCKET_H

#include "sort/sorter.h"
#include "write/emit.h"

/* Uses an emitter that serves this bucket alone, and flushes it. */
bool emit_bucket(struct emitter *own, struct writer *writer, const struct sorter *sorter,
                 struct bucket *bucket);

/* Waits for the writer's turn, and uses the emitter that serves all buckets. Words that can do
 * without it go to `own` first. */
bool emit_bucket_in_turn(struct emitter *shared, struct emitter *own, struct writer *writer,
                         const struct sorter *sorter, struct bucket *bucket);

#endif
