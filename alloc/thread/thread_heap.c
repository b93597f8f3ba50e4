#include "thread/thread_heap.h"

/*
 * Changing runs costs as much as several blocks. So a run from the ring is worth it only with this
 * share of its blocks free, and after so many that are not, the pool is asked first.
 */
#define WORTHWHILE_SHARE 8
#define RING_TRIES 4

/* More than the one run that each claim adds, so that dead runs cannot pile up in a ring. */
#define RUNS_SEEN_PER_CLAIM 2

/* A sweep visits every ring, so it waits for a purge, or for use to grow by this share. */
#define SWEEP_GROWTH_SHARE 8

/* A refill touches about this much, so that a class in little use takes little memory. */
#define REFILL_BYTES (8 * KIB)

/* Frees of another thread's blocks that share one atomic instruction. */
#define PENDING_MAX 64

static void give_to_pool(struct pool *pool, struct run *run)
{
    lock_acquire(&pool->core->lock);
    alloc_pool_give(pool, run);
    lock_release(&pool->core->lock);
}

/* Allocating */

/* Whether the current run has free blocks. If it has none, the thread lets go of it. */
static bool keep_current(struct thread_heap *local, struct run *run)
{
    while (run_collect(run) == 0) {
        run_set_owner(run, NULL);
        if (run_swap_remote(run, 0, RUN_FULL))
            return false;
        run_set_owner(run, local); /* a block came back just now */
    }
    return true;
}

/* Takes from a ring a run with at least 1/`share` of its blocks free, if one is near the front. */
static struct run *take_from_ring(struct thread_heap *local, size_t size_class, size_t share)
{
    struct run **ring = &local->rings[size_class];
    struct run *found = NULL;
    lock_acquire(&local->lock);
    for (int tries = 0; *ring && !found && tries < RING_TRIES; tries++) {
        struct run *run = *ring;
        *ring = run->next;
        if (run_collect(run) * share >= run->capacity)
            found = ring_remove(ring, run);
    }
    lock_release(&local->lock);
    return found;
}

static struct run *next_run(struct thread_heap *local, size_t size_class)
{
    struct run *run = take_from_ring(local, size_class, WORTHWHILE_SHARE);
    if (run)
        return run;
    lock_acquire(&local->pool->core->lock);
    alloc_local_sweep(local->pool, run_bytes(size_class));
    run = alloc_pool_take(local->pool, size_class, local);
    core_unlock(local->pool->core);
    return run ? run : take_from_ring(local, size_class, CHUNK_SIZE);
}

static bool refill(struct thread_heap *local, size_t size_class)
{
    struct run **current = &local->current[size_class];
    while (!*current || !keep_current(local, *current))
        if (!(*current = next_run(local, size_class)))
            return false;
    struct run *run = *current;
    struct cache *cache = &local->caches[size_class];
    size_t capacity = (size_t)(cache->end - cache->bottom);
    size_t count = min_size(capacity / 2, REFILL_BYTES / run->size + 1);
    count = min_size(count, run->capacity - run_used(run));
    alloc_run_take(run, cache->bottom, count);
    cache->top = cache->bottom + count;
    cache->limit = cache->end;
    return true;
}

void *alloc_local_malloc_slow(struct thread_heap *local, size_t size_class)
{
    struct cache *cache = &local->caches[size_class];
    if (cache_is_empty(cache) && !refill(local, size_class))
        return NULL;
    return cache_pop(cache, STATE_LIVE);
}

/* Freeing */

static NEVER_INLINE void run_emptied(struct thread_heap *local, struct run *run)
{
    if (run == local->current[run->size_class]) {
        local->current[run->size_class] = NULL;
    } else {
        lock_acquire(&local->lock);
        ring_remove(&local->rings[run->size_class], run);
        lock_release(&local->lock);
    }
    give_to_pool(local->pool, run);
}

static ALWAYS_INLINE void count_free(struct thread_heap *local, struct run *run)
{
    if (UNLIKELY(run_set_used(run, run_used(run) - 1) == 0))
        run_emptied(local, run);
}

static NEVER_INLINE void close_cache(struct thread_heap *local, struct cache *cache)
{
    cache->limit = cache->bottom;
    while (!cache_is_empty(cache)) {
        void *block = cache_pop(cache, STATE_FREE);
        count_free(local, maps_run_of(&local->maps, local->pool->core, block));
    }
}

/*
 * A cache that overflows is emptied, and stays closed until the next allocation. So a thread that
 * frees all it has leaves no blocks behind to hold on to runs.
 */
void alloc_local_overflow(struct thread_heap *local, struct run *run, struct slot slot)
{
    struct cache *cache = &local->caches[run->size_class];
    slot_release(slot, STATE_FREE);
    count_free(local, run);
    if (UNLIKELY(!cache_is_empty(cache)))
        close_cache(local, cache);
}

/* Makes a run that was just claimed the thread's own, and looks whether older ones have died. */
static void keep(struct thread_heap *local, struct run *claimed)
{
    struct run **ring = &local->rings[claimed->size_class];
    lock_acquire(&local->lock);
    for (int i = 0; *ring && i < RUNS_SEEN_PER_CLAIM; i++) {
        struct run *run = *ring;
        run_collect(run);
        *ring = run->next;
        if (run_used(run) == 0)
            give_to_pool(local->pool, ring_remove(ring, run));
    }
    run_set_owner(claimed, local);
    ring_add(ring, claimed);
    lock_release(&local->lock);
}

static bool claim(struct pool *pool, struct run *run)
{
    if (run_swap_remote(run, RUN_FULL, 0))
        return true;
    lock_acquire(&pool->core->lock);
    bool claimed = alloc_pool_claim(pool, run);
    lock_release(&pool->core->lock);
    return claimed;
}

/*
 * Tells the run's owner of the frees, and returns NULL. If it has none, the caller becomes the
 * owner, through `claim_run`, and gets the run with its count up to date.
 */
static struct run *publish_frees(struct pool *pool, struct remote_frees *frees,
                                 bool (*claim_run)(struct pool *, struct run *))
{
    struct run *run = frees->run;
    uint32_t blocks = frees->blocks;
    *frees = (struct remote_frees){0};
    while (run) {
        uint32_t remote = atomic_load_explicit(&run->remote, memory_order_relaxed);
        if (remote != RUN_FULL && remote != RUN_ORPHAN) {
            if (run_swap_remote(run, remote, remote + blocks))
                return NULL;
        } else if (claim_run(pool, run)) {
            run_set_used(run, run_used(run) - blocks);
            break;
        }
    }
    return run;
}

static void flush_frees(struct pool *pool, struct thread_heap *local, struct remote_frees *frees)
{
    struct run *claimed = publish_frees(pool, frees, claim);
    if (claimed && local && run_used(claimed) != 0)
        keep(local, claimed);
    else if (claimed)
        give_to_pool(pool, claimed);
}

void alloc_local_free_slow(struct pool *pool, struct thread_heap *local, struct run *run,
                           void *block)
{
    if (local && run_owner(run) == local) {
        local_free(local, run, (struct slot){block, run_verify(run, block)});
        return;
    }
    slot_release((struct slot){block, run_verify(run, block)}, STATE_FREE);
    struct remote_frees alone = {0};
    struct remote_frees *frees = local ? &local->pending[run->size_class] : &alone;
    if (frees->run != run)
        flush_frees(pool, local, frees);
    *frees = (struct remote_frees){run, frees->blocks + 1};
    if (!local || !run_owner(run) || frees->blocks >= min_size(PENDING_MAX, run->capacity / 4))
        flush_frees(pool, local, frees);
    if (local)
        local_count_tick(local);
}

/* Giving runs back */

void alloc_local_give_up(struct thread_heap *local)
{
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        struct run *claimed = publish_frees(local->pool, &local->pending[i], alloc_pool_claim);
        if (claimed)
            alloc_pool_give(local->pool, claimed);
        while (!cache_is_empty(&local->caches[i])) {
            void *block = cache_pop(&local->caches[i], STATE_FREE);
            struct run *run = region_run(core_region_of(local->pool->core, block), block);
            run_set_used(run, run_used(run) - 1);
        }
        if (local->current[i])
            alloc_pool_give(local->pool, local->current[i]);
        local->current[i] = NULL;
        while (local->rings[i])
            alloc_pool_give(local->pool, ring_remove(&local->rings[i], local->rings[i]));
    }
}

/*
 * The owner's fast paths reach a run in a ring only through a live block. So a run that has none
 * can be taken from under a thread that is running, or that will never call again.
 */
static void reclaim_ring(struct pool *pool, struct run **ring)
{
    struct run *living = NULL;
    while (*ring) {
        struct run *run = ring_remove(ring, *ring);
        if (run_is_all_remote(run))
            alloc_pool_give(pool, run);
        else
            ring_add(&living, run);
    }
    *ring = living;
}

static void reclaim_rings(struct thread_heap *local)
{
    if (!lock_try(&local->lock)) /* its holder may be waiting for the core's lock */
        return;
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        reclaim_ring(local->pool, &local->rings[i]);
    lock_release(&local->lock);
}

void alloc_local_reclaim(struct pool *pool, struct thread_heap *caller)
{
    if (caller)
        alloc_local_give_up(caller);
    for_each_local(pool, reclaim_rings);
}

void alloc_local_sweep(struct pool *pool, size_t wanted)
{
    const struct core *core = pool->core;
    wanted = min_size(wanted, core->size);
    if (core->in_use + wanted <= pool->sweep_above && core->purged_at == pool->swept_at)
        return;
    for_each_local(pool, reclaim_rings);
    pool->sweep_above = core->in_use + wanted + (core->in_use + wanted) / SWEEP_GROWTH_SHARE;
    pool->swept_at = core->purged_at;
}

void alloc_local_tick(struct thread_heap *local)
{
    struct core *core = local->pool->core;
    local->until_tick = FREES_PER_TICK;
    if (core->in_buffer)
        return;
    uint64_t now = alloc_os_milliseconds();
    if (now - local->visited_at < PURGE_PERIOD_MS / 8)
        return;
    local->visited_at = now;
    lock_acquire(&core->lock);
    alloc_core_purge_if_due(core);
    alloc_local_sweep(local->pool, 0);
    lock_release(&core->lock);
}
