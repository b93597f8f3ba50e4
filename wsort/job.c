#include "job.h"

#include "machine.h"
#include "team.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define LEAST_BUDGET (8 * MIB)

/* Up to this, mapping an arena outlasts the sort. The room suffices if each byte is a line. */
#define TINY_INPUT (8 * KIB)
#define TINY_ROOM MIB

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
    /* A reader that has seen enough, such as head, is no news. */
    return job_fail(job, subject, "%s", error == EPIPE ? "" : strerror(error));
}

static void *checked(struct job *job, void *block)
{
    if (block)
        return block;
    if (job->input_bytes <= TINY_INPUT && job->meter.counts[BYTES_READ] > job->input_bytes)
        job_fail(job, NULL, "out of memory: an input is far larger than its size was at the start");
    else
        job_fail(job, NULL, "out of memory, with a budget of %zu MiB", job->budget / MIB);
    return NULL;
}

static size_t choose_budget(const struct options *options, bool small)
{
    uint64_t budget = options->budget;
    if (budget == 0) /* a merge needs room for each input, however small */
        budget = small && options->action != MERGE ? LEAST_BUDGET : machine_memory("") / 4 * 3;
    /* Libraries, stacks and the gaps between the arena's regions need addresses too. */
    size_t most = size_clamp(machine_address_space() / 2, LEAST_BUDGET, SIZE_MAX / 4);
    return size_clamp(budget, LEAST_BUDGET, most);
}

static alloc_arena *make_arena(const struct job *job, bool small)
{
    const struct options *options = job->options;
    /* Runs spread a few blocks over many pages, and a small input's time goes in page faults. */
    bool per_thread =
        options->allocator == PER_THREAD || (options->allocator == ANY_ALLOCATOR && !small);
    /* A merge has buffers for each input, and may touch little of them. */
    bool dense = !small && options->action != MERGE;
    unsigned flags = (per_thread ? ALLOC_PER_THREAD : 0) | (dense ? ALLOC_HUGE_PAGES : 0);

    static char tiny_room[TINY_ROOM];
    if (job->input_bytes <= TINY_INPUT && options->action == SORT && !per_thread &&
        !options->collate)
        return alloc_arena_create_in(tiny_room, sizeof tiny_room, flags);
    /* The plans keep to the budget. The limit is a backstop, and keeps the allocator's caches
     * small. It counts the gaps between long lines too, though they take no memory. */
    return alloc_arena_create(2 * job->budget + LEAST_BUDGET, flags);
}

bool job_open(struct job *job, uint64_t input_bytes)
{
    const struct options *options = job->options;
    bool small = input_bytes < SMALL_INPUT;
    job->input_bytes = input_bytes;
    job->most_workers = options->parallel;
    if (job->most_workers == 0)
        job->most_workers = small ? 1 : (unsigned)size_min(machine_cpus(""), TEAM_MOST);
    job->budget = choose_budget(options, small);
    job->arena = checked(job, make_arena(job, small));
    return job->arena != NULL;
}

void job_turn_over(struct job *job, size_t size)
{
    if (atomic_fetch_add(&job->turnover, size) + size <= job->budget / 32)
        return;
    job->turnover = 0;
    alloc_stats memory = alloc_arena_stats(job->arena);
    /* Short of the budget, for the next block touches its first pages before it can be noted. */
    if (memory.in_use + memory.free > job->budget / 8 * 7)
        alloc_arena_trim(job->arena);
}

void *job_malloc(struct job *job, size_t size)
{
    void *block = checked(job, alloc_malloc(job->arena, size));
    if (size > LONG_WORD && job->longest > LONG_WORD)
        job_turn_over(job, size);
    return block;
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
