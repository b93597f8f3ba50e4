/* The arena that all of a job's memory comes from. */
#ifndef WSORT_ARENA_H
#define WSORT_ARENA_H

#include "base/size.h"

#include <stdbool.h>

struct job;

/* Only words longer than this fragment the arena. The gaps that shorter ones leave are soon
 * reused. */
#define LONG_WORD (128 * KIB)

/* Makes an arena that suits the job's input and budget. */
bool job_open_arena(struct job *job);

/* These call the allocator, and fail the job when it returns NULL. */
void *job_malloc(struct job *job, size_t size);
void *job_calloc(struct job *job, size_t count, size_t size);
void *job_realloc(struct job *job, void *block, size_t size);
void job_free(struct job *job, void *block);

/* Records that a block for a long line was allocated or freed. Such blocks leave gaps that the next
 * one may not fit, and the allocator would keep their pages for a while. So after enough such
 * bytes, this returns free pages to the kernel if the arena is near the budget. */
void job_count_long_block(struct job *job, size_t size);

#endif
