/* The way of a word: read, split, scatter, sort, write. */
#ifndef WSORT_PIPELINE_H
#define WSORT_PIPELINE_H

#include "job.h"

/* Sorts the job's inputs to standard output. */
bool pipeline_run(struct job *job);

#endif
