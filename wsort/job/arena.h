/* The arena that all of a job's memory comes from. */
#ifndef WSORT_ARENA_H
#define WSORT_ARENA_H

#include "base/size.h"

#include <stdbool.h>

struct job;

/* The gaps that shorter words leave in memory are soon filled again. */
#define LONG_WORD (128 * KIB)

/* Makes an arena that suits the job's input and budget. */
bool job_open_arena(struct job *job);

/* The allocator's functions, with a failure recorded for NULL. */
void *job_malloc(struct job *job, size_t size);
void *job_calloc(struct job *job, size_t count, size_t size);
void *job_realloc(struct job *job, void *block, size_t size);
void job_free(struct job *job, void *block);

/* Notes that room for a long line was taken or freed. Such blocks leave gaps that the next may not
 * fit, whose pages the allocator would keep for a while; so this gives them back, if the budget
 * needs it. */
void job_count_long_block(struct job *job, size_t size);

#endif
