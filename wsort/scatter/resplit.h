/* Stage 3 again, on all workers: from an oversized bucket to smaller ones. */
#ifndef WSORT_RESPLIT_H
#define WSORT_RESPLIT_H

#include "base/thread_pool.h"
#include "scatter/scatter.h"

/* Empties the bucket into a scatter that is open. */
void resplit_scatter(struct thread_pool *pool, struct bucket *bucket, struct scatter *scatter);

/* Empties the bucket, and leaves the new ones in `scatter`. */
bool resplit_run(struct job *job, struct thread_pool *pool, struct bucket *bucket,
                 struct scatter *scatter);

#endif
