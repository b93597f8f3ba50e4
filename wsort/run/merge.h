/* Merges sorted inputs, for -m. Each input's first line that is out of order gets a warning. */
#ifndef WSORT_MERGE_H
#define WSORT_MERGE_H

#include "scatter/scatter.h"
#include "write/output.h"

/* Returns whether there are descriptors and memory to read all inputs at once, and none is the
 * output. If not, sorting them gives what merging would. */
bool merge_is_possible(struct job *job, int output);

bool merge_run(struct job *job, struct output *output);

/* Loads the inputs into buckets for sorting, when merging is not possible. Unlike load_run, it
 * reads one input after another from start to end, so that their order can be checked. */
bool merge_load(struct job *job, struct scatter *scatter);

#endif
