/* -m. */
#ifndef WSORT_MERGE_H
#define WSORT_MERGE_H

#include "write/outlet.h"

/* Whether there are descriptors and memory to read all inputs at once. If not, sorting them gives
 * what merging would. */
bool merge_is_possible(const struct job *job);

bool merge_run(struct job *job, struct outlet *outlet);

#endif
