/* A first look at the inputs: their size, and a few lines from all over them. */
#ifndef WSORT_SURVEY_H
#define WSORT_SURVEY_H

#include "read/chunk.h"

/* Finds the size of all inputs together, or UNKNOWN_SIZE where stat cannot tell. Fails early on one
 * that is missing or unreadable. */
bool survey_size(struct job *job, uint64_t *bytes);

/* Reads lines from evenly spaced offsets into a chunk, whose text the caller frees. The inputs'
 * file positions do not move. */
bool survey_probe(struct job *job, struct chunk *chunk);

#endif
