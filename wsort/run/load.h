/* Loads the inputs into buckets, by running the read, split and scatter stages on all workers. */
#ifndef WSORT_LOAD_H
#define WSORT_LOAD_H

#include "base/thread_pool.h"
#include "scatter/scatter.h"

/* Leaves the buckets in `scatter`, and prints the warnings about the input. */
bool load_run(struct job *job, struct thread_pool *pool, struct scatter *scatter);

#endif
