/* Stages 1 to 3, on all workers: from the inputs to buckets. */
#ifndef WSORT_LOAD_H
#define WSORT_LOAD_H

#include "base/thread_pool.h"
#include "scatter/scatter.h"

/* Leaves the buckets in `scatter`, and prints the warnings about the input. */
bool load_run(struct job *job, struct thread_pool *pool, struct scatter *scatter);

#endif
