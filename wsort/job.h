/* What every stage of a run shares: the options, the means, and the first failure. */
#ifndef WSORT_JOB_H
#define WSORT_JOB_H

#include "meter.h"
#include "options.h"
#include "size.h"

#include <alloc.h>
#include <stdatomic.h>

/* For an input that does not tell its size, such as a pipe. */
#define UNKNOWN_SIZE UINT64_MAX

/* Below this, asking the machine what it has, or clearing a huge page, outlasts the sort. */
#define SMALL_INPUT (64 * KIB)

/* The gaps that shorter words leave in memory are soon filled again. */
#define LONG_WORD (128 * KIB)

/* A function that fails records why with job_fail and returns false or NULL. It need not free
 * anything, for the arena lasts as long as the process. */
struct failure {
    const char *subject; /* the file concerned, or NULL */
    char cause[200];     /* empty if there is nothing to say */
};

struct job {
    const struct options *options;
    const struct kernel *kernel;
    uint64_t input_bytes;
    unsigned most_workers;
    size_t budget;
    uint64_t held; /* bytes of buckets that wait in memory; changed only between tasks */
    alloc_arena *arena;
    atomic_bool failed;
    struct failure failure; /* written by the thread that set `failed`; read once all have ended */

    /* These change all the time, so they keep off the cache lines above. */
    _Alignas(64) atomic_size_t longest; /* the largest word that needed a block of its own */
    atomic_size_t turnover;             /* see job_turn_over */
    _Atomic uint64_t spill_size;        /* see spill.h */
    atomic_int spill_fd;                /* 0 until something spills */
    struct meter meter;
};

/* Settles the workers and the budget for the input, and makes the arena. */
bool job_open(struct job *job, uint64_t input_bytes);

/* Any thread may call these; the first failure is kept. Both return false. */
__attribute__((format(printf, 3, 4))) bool job_fail(struct job *job, const char *subject,
                                                    const char *format, ...);
bool job_fail_errno(struct job *job, const char *subject, int error);

static inline bool job_failed(struct job *job)
{
    return atomic_load_explicit(&job->failed, memory_order_relaxed);
}

/* Turn lines into words and back (see word.h). Lines that end in NUL are words already. */
static inline void job_encode(const struct job *job, char *text, size_t size)
{
    if (job->options->line_end != 0)
        job->kernel->encode(text, size);
}

static inline void job_decode(const struct job *job, char *text, size_t size)
{
    if (job->options->line_end != 0)
        job->kernel->decode(text, size);
}

/* The allocator's functions, with a failure recorded for NULL. */
void *job_malloc(struct job *job, size_t size);
void *job_calloc(struct job *job, size_t count, size_t size);
void *job_realloc(struct job *job, void *block, size_t size);
void job_free(struct job *job, void *block);

/* Notes that room for a long line was taken or freed. Such blocks leave gaps that the next may not
 * fit, whose pages the allocator would keep for a while; so this gives them back, if the budget
 * needs it. */
void job_turn_over(struct job *job, size_t size);

#endif
