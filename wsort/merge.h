/* -m. */
#ifndef WSORT_MERGE_H
#define WSORT_MERGE_H

#include "write/outlet.h"

/* Whether there are descriptors and memory to read all inputs at once, and none is the output. If
 * not, sorting them gives what merging would. */
bool merge_is_possible(struct job *job, int output);

bool merge_run(struct job *job, struct outlet *outlet);

#endif
