/* Prints an arena for a debugger, which may have stopped a thread anywhere. It never aborts. */
#include "arena/arena.h"
#include "base/message.h"

#include <unistd.h>

/* A lock that is not released in this time is taken to be a stopped thread's. */
enum { PATIENCE_MILLISECONDS = 1000, MILLISECONDS_BETWEEN_TRIES = 10 };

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

static void print_free(int fd, struct block *block, size_t span)
{
    alloc_message(fd, "  %p free %zu%s\n", (void *)block_payload(block), span - BLOCK_HEADER,
                  hole_canary_is_intact(block) ? "" : ", DAMAGED");
}

static void print_block(int fd, const struct core *core, const struct pool *pool,
                        const struct region *region, struct block *block)
{
    void *payload = block_payload(block);
    const struct run *run = pool_run(pool, payload);
    if (heap_is_hole(&region->heap, block))
        print_free(fd, block, block_span(block));
    else if (run)
        print_run(fd, run);
    else if (core->is_guarded && !(block_flags(block) & BLOCK_INTERNAL))
        print_guarded(fd, block);
    else
        alloc_message(fd, "  %p %s %zu\n", payload,
                      block_flags(block) & BLOCK_INTERNAL ? "internal" : "used",
                      payload_size(block));
}

/* Without the lock, the heap's top may be out of date, so this goes by the headers. */
static void print_region(int fd, const struct core *core, const struct pool *pool,
                         const struct region *region)
{
    const struct heap *heap = &region->heap;
    alloc_message(fd, "region %p of %zu bytes\n", (void *)heap->base, heap->size);
    for (struct block *block = heap_first(heap);; block = block_next(block)) {
        void *payload = block_payload(block);
        size_t left = heap->size - heap_offset(heap, block);
        if (!block_is_intact(block) || block_span(block) > left) {
            alloc_message(fd, "  %p DAMAGED header; the rest is left out\n", payload);
            return;
        }
        if (block_span(block) == 0) {
            if (left >= BLOCK_MIN_SPAN)
                print_free(fd, block, left);
            return;
        }
        print_block(fd, core, pool, region, block);
    }
}

static bool lock_patiently(struct core *core)
{
    for (int waited = 0; waited < PATIENCE_MILLISECONDS; waited += MILLISECONDS_BETWEEN_TRIES) {
        if (alloc_bias_acquire_unbiased(&core->lock, false))
            return true;
        alloc_os_sleep(1000 * MILLISECONDS_BETWEEN_TRIES);
    }
    return false;
}

/* `debug` and `pool` may be NULL. */
static void print(struct core *core, const char *kind, const struct debug *debug,
                  const struct pool *pool)
{
    const int fd = STDERR_FILENO;
    bool locked = lock_patiently(core);
    if (locked)
        core_close_window(core);
    alloc_message(fd, "arena %p (%s%s): %zu of %zu bytes in use\n", (void *)core, kind,
                  debug ? ", debug" : "", core->in_use - (debug ? debug->held : 0), core->size);
    if (!locked)
        alloc_message(fd, "its lock is held, so a change may be half made\n");
    for (const struct region *region = NULL; (region = alloc_core_next_region(core, region));)
        if (region->heap.size > 0)
            print_region(fd, core, pool, region);
    if (locked)
        alloc_lock_release(&core->lock.plain);
}

void alloc_print_core(struct core *core, const char *kind)
{
    print(core, kind, NULL, NULL);
}

void alloc_arena_print(alloc_arena *arena)
{
    if (arena && arena->magic == ARENA_MAGIC)
        print(&arena->core, arena->per_thread ? "per-thread" : "mutex", arena->debug,
              arena_pool(arena));
    else if (arena)
        alloc_message(STDERR_FILENO, "arena %p: destroyed or overwritten\n", (void *)arena);
}
