/* Prints an arena for a debugger, which may have stopped a thread anywhere. It never aborts. */
#include "arena/arena.h"
#include "base/message.h"

#include <time.h>
#include <unistd.h>

/* A lock that is not released in this time is taken to be a stopped thread's. */
#define PATIENCE_SECONDS 1

static void print_run(int fd, const struct run *run)
{
    size_t live = 0;
    for (size_t i = 0; i < run_places(run); i++)
        live += state_load(&run->states[i]) == STATE_LIVE;
    alloc_message(fd, "  %p run of %zu blocks of %zu bytes, %zu used\n", (void *)run->start,
                  (size_t)run->capacity, (size_t)run->size, live);
}

/* Sites stay addresses, which the debugger can name: the dynamic linker's lock may be held too. */
static void print_guarded(int fd, struct block *block)
{
    struct record record;
    if (!alloc_guard_load(block, &record)) {
        alloc_message(fd, "  %p DAMAGED record\n", (void *)block_payload(block));
        return;
    }
    alloc_message(fd, "  %p %s %zu, allocated at %p", (void *)record.start,
                  record.freed_at ? "quarantined" : "used", record.size,
                  (void *)((char *)record.allocated_at - 1));
    if (record.freed_at)
        alloc_message(fd, ", freed at %p", (void *)((char *)record.freed_at - 1));
    const char *damage = alloc_guard_find_damage(block, &record);
    if (damage)
        alloc_message(fd, ", DAMAGED at %p", (void *)damage);
    alloc_message(fd, "\n");
}

static void print_block(int fd, const alloc_arena *arena, const struct region *region,
                        struct block *block)
{
    void *payload = block_payload(block);
    const struct run *run = region_run(region, payload);
    if (!heap_is_used(&region->heap, block))
        alloc_message(fd, "  %p free %zu%s\n", payload, payload_size(block),
                      hole_canary_is_intact(block) ? "" : ", DAMAGED");
    else if (run)
        print_run(fd, run);
    else if (is_debug(arena))
        print_guarded(fd, block);
    else
        alloc_message(fd, "  %p %s %zu\n", payload,
                      block_flags(block) & BLOCK_INTERNAL ? "internal" : "used",
                      payload_size(block));
}

static void print_region(int fd, const alloc_arena *arena, const struct region *region)
{
    const struct heap *heap = &region->heap;
    alloc_message(fd, "region %p of %zu bytes\n", (void *)heap->base, heap->size);
    for (struct block *block = heap_first(heap); block != heap_end(heap);
         block = block_next(block)) {
        if (!block_is_intact(block) || block_span(block) < BLOCK_MIN_SPAN ||
            block_span(block) > offset_from(block, heap_end(heap))) {
            alloc_message(fd, "  %p DAMAGED header; the rest is left out\n",
                          (void *)block_payload(block));
            return;
        }
        print_block(fd, arena, region, block);
    }
}

void alloc_arena_print(alloc_arena *arena)
{
    if (!arena)
        return;
    const int fd = STDERR_FILENO;
    struct core *core = &arena->core;
    struct timespec deadline = {0};
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += PATIENCE_SECONDS;
    bool locked = pthread_mutex_timedlock(&core->lock.mutex, &deadline) == 0;

    alloc_message(fd, "arena %p (%s%s): %zu of %zu bytes in use\n", (void *)arena,
                  is_per_thread(arena) ? "per-thread" : "mutex", is_debug(arena) ? ", debug" : "",
                  core->in_use - arena->debug.held, core->size);
    if (!locked)
        alloc_message(fd, "its lock is held, so a change may be half made\n");
    for (const struct region *region = core->regions; region; region = region->next)
        print_region(fd, arena, region);
    if (locked)
        pthread_mutex_unlock(&core->lock.mutex);
}
