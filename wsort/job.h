/* What every stage of a run shares: the options, the kernel, the memory and the first failure. */
#ifndef WSORT_JOB_H
#define WSORT_JOB_H

#include "kernel/kernel.h"
#include "options.h"

#include <alloc.h>
#include <stdatomic.h>

/* A function that fails records why with job_fail and returns false or NULL. It need not free
 * anything, for the arena lasts as long as the process. */
struct failure {
    const char *subject; /* the file concerned, or NULL */
    char cause[200];
};

struct job {
    const struct options *options;
    const struct kernel *kernel;
    alloc_arena *arena;
    atomic_bool failed;
    struct failure failure; /* written by the thread that set `failed`; read once all have ended */
};

/* Any thread may call these; the first failure is kept. Both return false. */
__attribute__((format(printf, 3, 4))) bool job_fail(struct job *job, const char *subject,
                                                    const char *format, ...);
bool job_fail_errno(struct job *job, const char *subject, int error);

static inline bool job_failed(struct job *job)
{
    return atomic_load_explicit(&job->failed, memory_order_relaxed);
}

bool job_open_arena(struct job *job, bool huge_pages);

/* The allocator's functions, with a failure recorded for NULL. */
void *job_malloc(struct job *job, size_t size);
void *job_calloc(struct job *job, size_t count, size_t size);
void *job_realloc(struct job *job, void *block, size_t size);
void job_free(struct job *job, void *block);

#endif
