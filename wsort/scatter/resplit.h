/* Splits an oversized bucket into smaller ones by scattering its words again, on all workers. */
#ifndef WSORT_RESPLIT_H
#define WSORT_RESPLIT_H

#include "base/thread_pool.h"
#include "scatter/scatter.h"

/* Moves the bucket's words into a scatter that is already open. */
void resplit_scatter(struct thread_pool *pool, unsigned workers, struct bucket *bucket,
                     struct scatter *scatter);

/* Empties the bucket, and leaves the new ones in `scatter`. */
bool resplit_run(struct job *job, struct thread_pool *pool, const struct order *order,
                 struct bucket *bucket, struct scatter *scatter);

#endif
