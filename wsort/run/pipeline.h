/* Sorts the inputs, by running the stages in order: read, split, scatter, sort and write.
 * For --by-count and --keep-order, the last three run twice. */
#ifndef WSORT_PIPELINE_H
#define WSORT_PIPELINE_H

#include "write/output.h"

bool pipeline_run(struct job *job, struct output *output);

#endif
