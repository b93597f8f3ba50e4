#include "local.h"

/*
 * Changing runs costs as much as several blocks. So a run from the ring is worth it only with this
 * share of its blocks free, and after so many that are not, the pool is asked first.
 */
#define WORTHWHILE_SHARE 8
#define RING_TRIES 4

/* More than the one run that each claim adds, so that dead runs cannot pile up in a ring. */
#define SWEEP_RUNS 2

/* Stands in for a current run, so that the fast path need not test for none. Never written. */
static struct run no_run;

static void give_to_pool(struct pool *pool, struct run *run)
{
    lock_acquire(&pool->core->lock);
    alloc_pool_give(pool, run);
    lock_release(&pool->core->lock);
}

/* Allocating */

/* Refills the current run, or lets go of it because it is full. */
static bool refill_or_drop(struct local *local, struct run *run)
{
    while (!alloc_run_refill(run)) {
        run_set_owner(run, NULL);
        if (run_swap_remote(run, NULL, RUN_FULL))
            return false;
        run_set_owner(run, local); /* a block came back just now */
    }
    return true;
}

/* Takes from a ring a run with at least 1/`share` of its blocks free, if one is near the front. */
static struct run *take_from_ring(struct local *local, size_t size_class, size_t share)
{
    struct run **ring = &local->rings[size_class];
    struct run *found = NULL;
    lock_acquire(&local->lock);
    for (int tries = 0; *ring && !found && tries < RING_TRIES; tries++) {
        struct run *run = *ring;
        alloc_run_collect(run);
        *ring = run->next;
        if ((run->capacity - run_used(run)) * share >= run->capacity)
            found = ring_remove(ring, run);
    }
    lock_release(&local->lock);
    return found;
}

static struct run *next_run(struct local *local, size_t size_class)
{
    struct run *run = take_from_ring(local, size_class, WORTHWHILE_SHARE);
    if (run)
        return run;
    lock_acquire(&local->pool->core->lock);
    run = alloc_pool_take(local->pool, size_class, local);
    core_unlock(local->pool->core);
    return run ? run : take_from_ring(local, size_class, CHUNK_SIZE);
}

void *alloc_local_malloc_slow(struct local *local, size_t size_class)
{
    struct run *run = local->bins[size_class].current;
    while (run == &no_run || !(run->free || refill_or_drop(local, run))) {
        run = next_run(local, size_class);
        local->bins[size_class].current = run ? run : &no_run;
        if (!run)
            return NULL;
    }
    return run_pop(run);
}

/* Freeing */

void alloc_local_run_emptied(struct local *local, struct run *run)
{
    if (run == local->bins[run->size_class].current)
        return;
    lock_acquire(&local->lock);
    ring_remove(&local->rings[run->size_class], run);
    lock_release(&local->lock);
    give_to_pool(local->pool, run);
}

void alloc_local_overflow(struct local *local, struct run *run, void *block)
{
    struct cache *cache = &local->bins[run->size_class].cache;
    cache->limit = cache->bottom;
    while (cache->top != cache->bottom) {
        void *cached = cache_pop(cache).block;
        local_return(local, alloc_local_run_of(local->pool, local, cached), cached);
    }
    local_return(local, run, block);
}

/* Makes a run that was just claimed the thread's own, and looks whether older ones have died. */
static void keep(struct local *local, struct run *claimed)
{
    struct run **ring = &local->rings[claimed->size_class];
    lock_acquire(&local->lock);
    for (int i = 0; *ring && i < SWEEP_RUNS; i++) {
        struct run *run = *ring;
        alloc_run_collect(run);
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
    if (run_swap_remote(run, RUN_FULL, NULL))
        return true;
    lock_acquire(&pool->core->lock);
    bool claimed = alloc_pool_claim(pool, run);
    lock_release(&pool->core->lock);
    return claimed;
}

/* Hands a block to the run's owner. If there is none, claims the run instead and returns false. */
static bool send_to_owner(struct pool *pool, struct run *run, struct link *block)
{
    for (;;) {
        struct link *head = atomic_load_explicit(&run->remote, memory_order_relaxed);
        if (head == RUN_FULL || head == RUN_ORPHAN) {
            if (claim(pool, run))
                return false;
        } else {
            link_write(block, head);
            if (run_swap_remote(run, head, block))
                return true;
        }
    }
}

void alloc_local_free_slow(struct pool *pool, struct local *local, struct run *run, void *block)
{
    if (local && run_owner(run) == local) {
        local_free(local, run, block);
        return;
    }
    state_store(run_verify(run, block), STATE_FREE);
    if (send_to_owner(pool, run, block))
        return;
    if (run_push(run, block) != 0 && local)
        keep(local, run);
    else
        give_to_pool(pool, run);
}

/* From an address to its run */

static void map_set(struct map *map, uintptr_t start, size_t size, struct run *runs)
{
    map->start = start;
    map->runs = runs;
    atomic_store_explicit(&map->size, size, memory_order_relaxed);
}

/*
 * A region is unmapped only when it is empty, so no thread is then looking up an address in it.
 * One that later gets such an address from a new region has synchronised with these stores.
 */
static void forget_maps(void *pool)
{
    for (struct local *local = ((struct pool *)pool)->locals; local; local = local->next) {
        atomic_store(&local->map.size, 0);
        for (size_t i = 0; i < LOCAL_MAPS; i++)
            atomic_store(&local->maps[i].size, 0);
    }
}

static struct run *find_in_maps(struct local *local, const void *block)
{
    struct run *run = map_find(&local->map, block);
    for (const struct map *map = local->maps; !run && map < local->maps + LOCAL_MAPS; map++) {
        run = map_find(map, block);
        if (run)
            map_set(&local->map, map->start, atomic_load(&map->size), map->runs);
    }
    return run;
}

struct run *alloc_local_run_of(struct pool *pool, struct local *local, const void *block)
{
    struct run *run = local ? find_in_maps(local, block) : NULL;
    if (run)
        return run_of_note(run);
    lock_acquire(&pool->core->lock);
    const struct region *region = core_region_of(pool->core, block);
    if (local) {
        size_t size = (uintptr_t)region->heap.base + region->capacity - region->first_chunk;
        map_set(&local->maps[local->maps_seen++ % LOCAL_MAPS], region->first_chunk, size,
                region->notes);
    }
    run = region_run(region, block);
    lock_release(&pool->core->lock);
    return run;
}

/* Under the core's lock */

struct local *alloc_local_create(struct pool *pool, const void *thread)
{
    size_t size = sizeof(struct local);
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        size += cache_capacity(i) * sizeof(struct cached);
    size = round_up(size, CACHE_LINE);
    struct local *local = alloc_core_take_internal(pool->core, size, CACHE_LINE);
    if (!local)
        return NULL;
    *local = (struct local){
        .lock = LOCK_INITIALIZER,
        .pool = pool,
        .thread = thread,
        .next = pool->locals,
    };
    struct cached *bottom = local->cached;
    for (size_t i = 0; i < SIZE_CLASSES; bottom += cache_capacity(i++))
        local->bins[i] = (struct bin){{bottom, bottom, bottom}, &no_run};
    local->bins[SIZE_CLASSES].cache.bottom = bottom;
    pool->locals = local;
    pool->core->on_unmap = forget_maps;
    pool->core->context = pool;
    return local;
}

/* The calling thread gives up all its runs. */
static void give_all_runs(struct local *local)
{
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        struct bin *bin = &local->bins[i];
        while (bin->cache.top != bin->cache.bottom) {
            void *block = cache_pop(&bin->cache).block;
            run_push(region_run(core_region_of(local->pool->core, block), block), block);
        }
        if (bin->current != &no_run)
            alloc_pool_give(local->pool, bin->current);
        bin->current = &no_run;
        while (local->rings[i])
            alloc_pool_give(local->pool, ring_remove(&local->rings[i], local->rings[i]));
    }
}

void alloc_local_destroy(struct local *local)
{
    struct pool *pool = local->pool;
    give_all_runs(local);
    struct local **link = &pool->locals;
    while (*link != local)
        link = &(*link)->next;
    *link = local->next;
    pthread_mutex_destroy(&local->lock.mutex);
    alloc_core_give_internal(pool->core, local);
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
        if (alloc_run_is_all_remote(run))
            alloc_pool_give(pool, run);
        else
            ring_add(&living, run);
    }
    *ring = living;
}

void alloc_local_reclaim(struct pool *pool, struct local *caller)
{
    for (struct local *local = pool->locals; local; local = local->next) {
        if (local == caller) {
            give_all_runs(local);
        } else if (lock_try(&local->lock)) { /* its holder may be waiting for the core's lock */
            for (size_t i = 0; i < SIZE_CLASSES; i++)
                reclaim_ring(pool, &local->rings[i]);
            lock_release(&local->lock);
        }
    }
}
