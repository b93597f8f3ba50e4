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

/*
 * A run costs its thread a few pages, and the arena a chunk. So a thread's first blocks of a class
 * come from the core: this many, and one more for each other thread that has a heap.
 */
#define BLOCKS_BEFORE_RUN 16

static void give_to_pool(struct pool *pool, struct run *run)
{
    core_lock(pool->core);
    alloc_pool_give(pool, run);
    core_unlock(pool->core);
}

/* Allocating */

/* Whether the current run has free blocks. If it has none, the thread lets go of it. */
static bool keep_current(struct thread_heap *heap, struct run *run)
{
    while (run_collect(run) == 0) {
        run_set_owner(run, NULL);
        if (run_swap_remote(run, 0, RUN_FULL))
            return false;
        run_set_owner(run, heap); /* a block came back just now */
    }
    return true;
}

/* Takes from a ring a run with at least 1/`share` of its blocks free, if one is near the front. */
static struct run *take_from_ring(struct thread_heap *heap, size_t size_class, size_t share)
{
    struct run **ring = &heap->rings[size_class];
    struct run *found = NULL;
    lock_acquire(&heap->lock);
    for (int tries = 0; *ring && !found && tries < RING_TRIES; tries++) {
        struct run *run = *ring;
        *ring = run->next;
        if (run_collect(run) * share >= run->capacity)
            found = ring_remove(ring, run);
    }
    lock_release(&heap->lock);
    return found;
}

static struct run *next_run(struct thread_heap *heap, size_t size_class)
{
    struct run *run = take_from_ring(heap, size_class, WORTHWHILE_SHARE);
    if (run)
        return run;
    core_lock(heap->pool->core);
    alloc_pool_sweep(heap->pool, run_bytes(size_class));
    run = alloc_pool_take(heap->pool, size_class, heap);
    core_unlock(heap->pool->core);
    return run ? run : take_from_ring(heap, size_class, CHUNK_SIZE);
}

static bool refill(struct thread_heap *heap, size_t size_class)
{
    struct run **current = &heap->current[size_class];
    while (!*current || !keep_current(heap, *current))
        if (!(*current = next_run(heap, size_class)))
            return false;
    struct run *run = *current;
    struct cache *cache = &heap->caches[size_class];
    size_t capacity = (size_t)(cache->end - cache->bottom);
    size_t count = min_size(capacity / 2, REFILL_BYTES / run->size + 1);
    count = count > 8 ? round_down(count, 8) : count; /* as a run hands them out fastest */
    count = min_size(count, run->capacity - run_used(run));
    alloc_run_take(run, cache->bottom, count);
    cache->top = cache->bottom + count;
    cache->limit = cache->end;
    return true;
}

/* Counts a request, and gives the class its cache once the thread has shown the demand. */
static bool earn(struct thread_heap *heap, size_t size_class)
{
    struct pool *pool = heap->pool;
    if (heap->until_earned[size_class]-- > 0)
        return false;
    heap->until_earned[size_class] = UINT8_MAX; /* until the next try, if this one fails */
    size_t limit = quota_limit(pool->core->quota);
    size_t capacity = cache_capacity(size_class, limit);
    struct slot *slots = NULL;
    core_lock(pool->core);
    if (pool->earned + run_bytes(size_class) <= limit / RUNS_SHARE)
        slots = alloc_pool_take_bookkeeping(pool->core, capacity * sizeof *slots);
    pool->earned += slots ? run_bytes(size_class) : 0;
    core_unlock(pool->core);
    if (slots)
        heap->caches[size_class] = (struct cache){slots, slots, slots + capacity, slots + capacity};
    return slots != NULL;
}

void *alloc_thread_heap_malloc_slow(struct thread_heap *heap, size_t size_class)
{
    struct cache *cache = &heap->caches[size_class];
    if (UNLIKELY(!cache->bottom) && !earn(heap, size_class))
        return NULL;
    if (cache_is_empty(cache) && !refill(heap, size_class))
        return NULL;
    return cache_pop(cache, STATE_LIVE);
}

/* Freeing */

static NEVER_INLINE void run_emptied(struct thread_heap *heap, struct run *run)
{
    if (run == heap->current[run->size_class]) {
        heap->current[run->size_class] = NULL;
    } else {
        lock_acquire(&heap->lock);
        ring_remove(&heap->rings[run->size_class], run);
        lock_release(&heap->lock);
    }
    give_to_pool(heap->pool, run);
}

static ALWAYS_INLINE void count_free(struct thread_heap *heap, struct run *run)
{
    if (UNLIKELY(run_set_used(run, run_used(run) - 1) == 0))
        run_emptied(heap, run);
}

/* `run` has just had a block freed, which is yet to be counted. */
static NEVER_INLINE void close_cache(struct thread_heap *heap, struct cache *cache, struct run *run)
{
    count_free(heap, run);
    cache->limit = cache->bottom;
    while (!cache_is_empty(cache)) {
        void *block = cache_pop(cache, STATE_FREE);
        count_free(heap, pool_run(heap->pool, block));
    }
}

/*
 * A cache that overflows is emptied, and stays closed until the next allocation. So a thread that
 * frees all it has leaves no blocks behind to hold on to runs.
 */
void alloc_thread_heap_overflow(struct thread_heap *heap, struct run *run, struct slot slot)
{
    struct cache *cache = &heap->caches[run->size_class];
    slot_release(slot, STATE_FREE);
    if (UNLIKELY(!cache_is_empty(cache)))
        close_cache(heap, cache, run);
    else
        count_free(heap, run);
}

/* Makes a run that was just claimed the thread's own, and looks whether older ones have died. */
static void keep(struct thread_heap *heap, struct run *claimed)
{
    struct run **ring = &heap->rings[claimed->size_class];
    struct run *dead = NULL;
    lock_acquire(&heap->lock);
    for (int i = 0; *ring && i < RUNS_SEEN_PER_CLAIM; i++) {
        struct run *run = *ring;
        run_collect(run);
        *ring = run->next;
        if (run_used(run) == 0)
            ring_add(&dead, ring_remove(ring, run));
    }
    run_set_owner(claimed, heap);
    ring_add(ring, claimed);
    lock_release(&heap->lock);
    while (dead) /* with no lock held, since this may wait for a walk */
        give_to_pool(heap->pool, ring_remove(&dead, dead));
}

static bool claim(struct pool *pool, struct run *run)
{
    if (run_swap_remote(run, RUN_FULL, 0))
        return true;
    core_lock(pool->core);
    bool claimed = alloc_pool_claim(pool, run);
    core_unlock(pool->core);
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

static void flush_frees(struct pool *pool, struct thread_heap *heap, struct remote_frees *frees)
{
    struct run *claimed = publish_frees(pool, frees, claim);
    if (claimed && heap && run_used(claimed) != 0)
        keep(heap, claimed);
    else if (claimed)
        give_to_pool(pool, claimed);
}

static NEVER_INLINE void free_remote_and_flush(struct thread_heap *heap, struct run *run)
{
    struct remote_frees *frees = &heap->pending[run->size_class];
    if (frees->run != run)
        flush_frees(heap->pool, heap, frees);
    *frees = (struct remote_frees){run, frees->blocks + 1};
    if (!run_owner(run) || frees->blocks >= min_size(PENDING_MAX, run->capacity / 4))
        flush_frees(heap->pool, heap, frees);
    thread_heap_count_tick(heap);
}

void alloc_thread_heap_free_remote(struct thread_heap *heap, struct run *run, void *block)
{
    struct remote_frees *frees = &heap->pending[run->size_class];
    slot_release((struct slot){block, run_verify(run, block)}, STATE_FREE);
    if (LIKELY(frees->run == run && frees->blocks < min_size(PENDING_MAX, run->capacity / 4) &&
               run_owner(run)))
        frees->blocks++;
    else
        free_remote_and_flush(heap, run);
}

void alloc_thread_heap_free_slow(struct pool *pool, struct thread_heap *heap, struct run *run,
                                 void *block)
{
    struct slot slot = {block, run_verify(run, block)};
    if (!heap) {
        slot_release(slot, STATE_FREE);
        flush_frees(pool, NULL, &(struct remote_frees){run, 1});
    } else if (run_owner(run) == heap) {
        thread_heap_free(heap, run, slot);
    } else {
        alloc_thread_heap_free_remote(heap, run, block);
    }
}

/* Giving runs back */

void alloc_thread_heap_give_up(struct thread_heap *heap)
{
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        struct run *claimed = publish_frees(heap->pool, &heap->pending[i], alloc_pool_claim);
        if (claimed)
            alloc_pool_give(heap->pool, claimed);
        while (!cache_is_empty(&heap->caches[i])) {
            void *block = cache_pop(&heap->caches[i], STATE_FREE);
            struct run *run = pool_run(heap->pool, block);
            run_set_used(run, run_used(run) - 1);
        }
        if (heap->current[i])
            alloc_pool_give(heap->pool, heap->current[i]);
        heap->current[i] = NULL;
        while (heap->rings[i])
            alloc_pool_give(heap->pool, ring_remove(&heap->rings[i], heap->rings[i]));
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

static void reclaim_rings(struct thread_heap *heap)
{
    if (!lock_try(&heap->lock)) /* its holder is using the rings just now */
        return;
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        reclaim_ring(heap->pool, &heap->rings[i]);
    lock_release(&heap->lock);
}

static void reclaim_all_rings(const struct pool *pool)
{
    for (size_t i = 0; i < pool->table->count; i++)
        if (pool->table->heaps[i])
            reclaim_rings(pool->table->heaps[i]);
}

void alloc_pool_reclaim(struct pool *pool, struct thread_heap *caller)
{
    if (caller)
        alloc_thread_heap_give_up(caller);
    reclaim_all_rings(pool);
}

void alloc_pool_sweep(struct pool *pool, size_t wanted)
{
    struct core *core = pool->core;
    core_close_window(core);
    wanted = min_size(wanted, core->size);
    uint64_t period = core->has_pages ? core->pages->period_began_at : 0;
    if (core->in_use + wanted <= pool->sweep_above && period == pool->swept_at)
        return;
    reclaim_all_rings(pool);
    pool->sweep_above = core->in_use + wanted + (core->in_use + wanted) / SWEEP_GROWTH_SHARE;
    pool->swept_at = period;
}

void alloc_thread_heap_tick(struct thread_heap *heap)
{
    struct core *core = heap->pool->core;
    heap->until_tick = FREES_PER_TICK;
    if (!core->pages)
        return;
    uint64_t now = alloc_os_milliseconds();
    if (now - heap->visited_at < PURGE_PERIOD_MS / 8 && !heap->saw_sweep)
        return;
    heap->visited_at = now;
    core_lock(core);
    heap->saw_sweep = core->has_pages && core->pages->sweeping;
    core->due = true;
    alloc_pool_sweep(heap->pool, 0);
    core_unlock(core);
}

/* Beginning and ending */

struct thread_heap *alloc_thread_heap_create(struct pool *pool)
{
    struct thread_heap *heap = alloc_pool_take_bookkeeping(pool->core, sizeof *heap);
    if (!heap)
        return NULL;
    *heap = (struct thread_heap){.until_tick = FREES_PER_TICK, .own = pool->own, .pool = pool};
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        heap->until_earned[i] = (uint16_t)min_size(BLOCKS_BEFORE_RUN + pool->threads, UINT16_MAX);
    return heap;
}

void alloc_thread_heap_destroy(struct thread_heap *heap)
{
    struct pool *pool = heap->pool;
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        if (heap->caches[i].bottom) {
            pool->earned -= run_bytes(i);
            alloc_pool_give_bookkeeping(pool->core, heap->caches[i].bottom);
        }
    }
    alloc_pool_give_bookkeeping(pool->core, heap);
}
