#include "thread/pool.h"

/*
 * A run sets a whole chunk aside for one thread and one size. So that runs cannot use up a limit
 * while they are nearly empty, the last part of it is left to the core, which serves any size.
 */
#define RESERVE_MIN (4 * CHUNK_SIZE)
#define RESERVE_SHARE 8

static struct run *cut_run(struct pool *pool, size_t size_class)
{
    struct core *core = pool->core;
    if (core->limit - core->in_use < max_size(RESERVE_MIN, core->limit / RESERVE_SHARE))
        return NULL;
    char *start = alloc_core_take_internal(core, run_bytes(size_class), CHUNK_SIZE);
    if (!start)
        return NULL;
    struct region *region = core_region_of(core, start);
    struct run *run = (struct run *)region->descriptors + region_chunk(region, start);
    alloc_run_init(run, start, size_class);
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
            alloc_core_give_internal(pool->core, run->start);
            alloc_run_erase(run);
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

void alloc_pool_reset(struct pool *pool)
{
    memset(pool->locals, 0, sizeof pool->locals);
    pool->sweep_above = 0;
    memset(pool->orphans, 0, sizeof pool->orphans);
}
