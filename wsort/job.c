#include "job.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool job_fail(struct job *job, const char *subject, const char *format, ...)
{
    if (atomic_exchange(&job->failed, true))
        return false;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(job->failure.cause, sizeof job->failure.cause, format, arguments);
    va_end(arguments);
    job->failure.subject = subject;
    return false;
}

bool job_fail_errno(struct job *job, const char *subject, int error)
{
    return job_fail(job, subject, "%s", strerror(error));
}

static void *checked(struct job *job, void *block)
{
    if (!block)
        job_fail(job, NULL, "out of memory");
    return block;
}

bool job_open_arena(struct job *job, bool huge_pages)
{
    unsigned flags =
        (job->options->per_thread ? ALLOC_PER_THREAD : 0) | (huge_pages ? ALLOC_HUGE_PAGES : 0);
    job->arena = checked(job, alloc_arena_create(0, flags));
    return job->arena != NULL;
}

void *job_malloc(struct job *job, size_t size)
{
    return checked(job, alloc_malloc(job->arena, size));
}

void *job_calloc(struct job *job, size_t count, size_t size)
{
    return checked(job, alloc_calloc(job->arena, count, size));
}

void *job_realloc(struct job *job, void *block, size_t size)
{
    return checked(job, alloc_realloc(job->arena, block, size));
}

void job_free(struct job *job, void *block)
{
    alloc_free(job->arena, block);
}
