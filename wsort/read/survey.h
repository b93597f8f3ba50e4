/* A first look at the inputs: their size, and a few lines from all over them. */
#ifndef WSORT_SURVEY_H
#define WSORT_SURVEY_H

#include "read/chunk.h"

/* Finds the size of all inputs together, or UNKNOWN_SIZE where stat cannot tell. Fails early on one
 * that is missing or unreadable. */
bool survey_size(struct job *job, uint64_t *bytes);

/* If the only input is a pipe on standard input, reads its start into the job. If that is all of
 * it, sets `bytes` to its size, which spares a few lines all that a large input needs. */
bool survey_pipe(struct job *job, uint64_t *bytes);

/* Reads lines from evenly spaced offsets into a chunk, whose text the caller frees. The inputs'
 * file positions do not move. */
bool survey_probe(struct job *job, struct chunk *chunk);

#endif
