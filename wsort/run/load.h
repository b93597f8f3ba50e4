/* Stages 1 to 3, on all workers: from the inputs to buckets. */
#ifndef WSORT_INTAKE_H
#define WSORT_INTAKE_H

#include "base/thread_pool.h"
#include "scatter/scatter.h"

/* Leaves the buckets in `scatter`, and prints the warnings about the input. */
bool intake_run(struct job *job, struct team *team, struct scatter *scatter);

#endif
