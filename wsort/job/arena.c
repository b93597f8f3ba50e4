#include "job/arena.h"

#include "job/budget.h"
#include "job/job.h"

/* For an input up to this size, mapping an arena would take longer than the sort, so a static array
 * serves. TINY_ROOM suffices even if every byte is a line. */
#define TINY_INPUT (8 * KIB)
#define TINY_ROOM (4 * MIB)

static void *checked(struct job *job, void *block)
{
    if (block)
        return block;
    if (job->input_bytes <= TINY_INPUT && job->stats.counts[BYTES_READ] > job->input_bytes)
        job_fail(job, NULL, "out of memory: an input is far larger than its size was at the start");
    else
        job_fail(job, NULL, "out of memory, with a budget of %zu MiB", job->budget / MIB);
    return NULL;
}

static alloc_arena *make_arena(const struct job *job)
{
    const struct options *options = job->options;
    bool small = job->input_bytes < SMALL_INPUT;
    /* The allocator's per-thread mode spreads a few blocks over many pages, and page faults take
     * most of a small input's time. */
    bool per_thread =
        options->allocator == PER_THREAD || (options->allocator == ANY_ALLOCATOR && !small);
    /* A merge has buffers for each input, and may touch little of them. */
    bool dense = !small && options->action != MERGE;
    unsigned flags = (per_thread ? ALLOC_PER_THREAD : 0) | (dense ? ALLOC_HUGE_PAGES : 0);

    static char tiny_room[TINY_ROOM];
    if (job->input_bytes <= TINY_INPUT && options->action == SORT && !per_thread)
        return alloc_arena_create_in(tiny_room, sizeof tiny_room, flags);
    return alloc_arena_create(options->as_sort ? 0 : budget_arena_limit(job->budget), flags);
}

bool job_open_arena(struct job *job)
{
    job->arena = checked(job, make_arena(job));
    return job->arena != NULL;
}

void job_count_long_block(struct job *job, size_t size)
{
    if (atomic_fetch_add(&job->long_block_bytes, size) + size <= job->budget / 32)
        return;
    job->long_block_bytes = 0;
    alloc_stats memory = alloc_arena_stats(job->arena);
    /* Trim before the budget is reached, because the next block touches its first pages before it
     * is counted here. */
    if (memory.in_use + memory.free > job->budget / 8 * 7)
        alloc_arena_trim(job->arena);
}

void *job_malloc(struct job *job, size_t size)
{
    void *block = checked(job, alloc_malloc(job->arena, size));
    if (size > LONG_WORD && job->longest > LONG_WORD)
        job_count_long_block(job, size);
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
