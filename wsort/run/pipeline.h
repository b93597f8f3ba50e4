/* The way of a word: read, split, scatter, sort, write. */
#ifndef WSORT_PIPELINE_H
#define WSORT_PIPELINE_H

#include "write/output.h"

bool pipeline_run(struct job *job, struct output *output);

#endif
