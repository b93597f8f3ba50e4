#include "thread/pool.h"

#include "core/supply.h"

/*
 * A run sets a whole chunk aside for one thread and one size. So that runs cannot use up a limit
 * while they are nearly empty, the last part of it is left to the core, which serves any size.
 */
#define RESERVE_MIN (4 * CHUNK_SIZE)

void *alloc_pool_take_bookkeeping(struct core *core, size_t size)
{
    return core->uses_supply
               ? alloc_supply_take_bytes(size)
               : alloc_core_take_internal(core, round_up(size, CACHE_LINE), CACHE_LINE);
}

void alloc_pool_give_bookkeeping(struct core *core, void *memory)
{
    if (memory && core->uses_supply)
        alloc_supply_give_bytes(memory);
    else if (memory)
        alloc_core_give_internal(core, memory);
}

struct pool *alloc_pool_create(struct core *core)
{
    struct pool *pool = alloc_pool_take_bookkeeping(core, sizeof *pool);
    if (!pool)
        return NULL;
    *pool = (struct pool){.core = core};
    if (core->pages)
        return pool;

    const struct heap *heap = &core->regions->heap;
    pool->own.start = round_down((uintptr_t)heap->base, CHUNK_SIZE);
    pool->own.size = round_up((uintptr_t)heap->base + heap->capacity - pool->own.start, CHUNK_SIZE);
    size_t bytes = pool->own.size / CHUNK_SIZE * sizeof(struct run);
    pool->own.runs = alloc_pool_take_bookkeeping(core, bytes);
    if (!pool->own.runs) {
        alloc_pool_give_bookkeeping(core, pool);
        return NULL;
    }
    memset(pool->own.runs, 0, bytes);
    return pool;
}

static bool has_room_to_spare(const struct core *core)
{
    size_t reserve = max_size(RESERVE_MIN, quota_limit(core->quota) / RUNS_SHARE);
    return !core->quota || quota_room(core->quota) + (core->size - core->in_use) >= reserve;
}

/* A run's descriptors must be neighbours, so it cannot lie across two ranges of the run map. */
static struct run *descriptors_for(const struct pool *pool, const char *start, size_t size)
{
    if (pool->own.runs)
        return own_descriptor(&pool->own, start);
    return (uintptr_t)start % RANGE_SIZE + size <= RANGE_SIZE ? alloc_run_map_add(start) : NULL;
}

static struct run *cut_run(struct pool *pool, size_t size_class)
{
    struct core *core = pool->core;
    size_t size = run_bytes(size_class);
    char *start = has_room_to_spare(core) ? alloc_core_take_internal(core, size, CHUNK_SIZE) : NULL;
    if (!start)
        return NULL;
    struct run *run = descriptors_for(pool, start, size);
    if (run) {
        alloc_run_init(run, pool, start, size_class);
        return run;
    }
    /* While this place is held, first fit finds another. */
    if ((uintptr_t)start % RANGE_SIZE + size > RANGE_SIZE)
        run = cut_run(pool, size_class);
    alloc_core_give_internal(core, start);
    return run;
}

struct run *alloc_pool_take(struct pool *pool, size_t size_class, struct thread_heap *owner)
{
    struct run *run = pool->orphans[size_class];
    if (run)
        alloc_pool_claim(pool, run);
    else
        run = cut_run(pool, size_class);
    if (run)
        run_set_owner(run, owner);
    return run;
}

void alloc_pool_give(struct pool *pool, struct run *run)
{
    run_set_owner(run, NULL);
    bool full;
    do {
        run_collect(run);
        if (run_used(run) == 0) {
            char *start = run->start;
            alloc_run_erase(run);
            alloc_core_give_internal(pool->core, start);
            return;
        }
        full = run_used(run) == run->capacity;
    } while (!run_swap_remote(run, 0, full ? RUN_FULL : RUN_ORPHAN));
    if (!full)
        ring_add(&pool->orphans[run->size_class], run);
}

bool alloc_pool_claim(struct pool *pool, struct run *run)
{
    if (!run_swap_remote(run, RUN_ORPHAN, 0))
        return run_swap_remote(run, RUN_FULL, 0);
    ring_remove(&pool->orphans[run->size_class], run);
    return true;
}

/* Gives back the free pages of a ring of orphans. The lock is released during each system call, so
 * each run is claimed meanwhile, and then goes to the back of the ring. */
static void trim_ring(struct pool *pool, struct run **ring, bool *released)
{
    size_t count = 0;
    for (const struct run *run = *ring; run && (count == 0 || run != *ring); run = run->next)
        count++;
    for (; count > 0 && *ring; count--) {
        struct run *run = *ring;
        alloc_pool_claim(pool, run);
        for (struct extent pages = {0, 0}; (pages = alloc_run_purge_next(run, pages.end)).end != 0;)
            alloc_core_discard_inside(pool->core, run->start + pages.start, pages.end - pages.start,
                                      released);
        alloc_pool_give(pool, run);
    }
}

bool alloc_pool_trim_orphans(struct pool *pool)
{
    bool released = false;
    for (size_t i = 0; i < SIZE_CLASSES && pool->core->pages; i++)
        trim_ring(pool, &pool->orphans[i], &released);
    return released;
}

static void erase_runs(struct pool *pool)
{
    for (struct region *region = pool->core->regions; region; region = region->next) {
        const struct heap *heap = &region->heap;
        for (size_t at = padding_to(heap->base, CHUNK_SIZE); at + CHUNK_SIZE <= heap->top;
             at += CHUNK_SIZE) {
            struct run *run = pool_run(pool, heap->base + at);
            if (run)
                alloc_run_erase(run);
        }
    }
}

void alloc_pool_destroy(struct pool *pool)
{
    struct core *core = pool->core;
    if (pool->table) /* or else it never had a thread, nor a run */
        erase_runs(pool);
    for (struct heap_table *table = pool->table, *outgrown; table; table = outgrown) {
        outgrown = table->outgrown;
        alloc_pool_give_bookkeeping(core, table);
    }
    alloc_pool_give_bookkeeping(core, pool->own.runs);
    alloc_pool_give_bookkeeping(core, pool);
}
