/*
 * One thread's part of a per-thread arena, and the fast paths: no lock, no atomic instruction.
 *
 * For each size class a thread fills its cache from its current run, and keeps a ring of other runs
 * that have free blocks. It lets go of a run that fills up, and whichever thread next frees one of
 * its blocks becomes the owner. So runs follow their blocks, and most frees are the owner's own.
 */
#ifndef ALLOC_THREAD_HEAP_H
#define ALLOC_THREAD_HEAP_H

#include "thread/cache.h"
#include "thread/map.h"

/* Frees between two looks at the clock, each of which costs as much as a few of them. */
#define FREES_PER_TICK 256

/* Blocks of another thread's run that are free already, but not yet counted there. */
struct remote_frees {
    struct run *run;
    uint32_t blocks;
};

struct thread_heap {
    size_t until_tick;
    struct maps maps;
    struct cache caches[SIZE_CLASSES]; /* hold blocks of the thread's own runs only */
    struct run *current[SIZE_CLASSES];
    struct remote_frees pending[SIZE_CLASSES];

    struct lock lock; /* guards the rings, in which any thread may look for dead runs */
    struct run *rings[SIZE_CLASSES];

    uint64_t visited_at; /* when a tick last took the core's lock */
    struct pool *pool;
    const void *thread; /* this and `next` are under the core's lock */
    struct thread_heap *next;

    struct slot slots[]; /* of the caches */
};

/* The caller holds the core's lock for these four, and no local's. */

static inline void for_each_local(const struct pool *pool, void (*visit)(struct thread_heap *))
{
    for (size_t i = 0; i < LOCAL_LISTS; i++)
        for (struct thread_heap *local = pool->locals[i]; local; local = local->next)
            visit(local);
}

/* Takes all runs from the calling thread, whose local this is. */
void alloc_local_give_up(struct thread_heap *local);

/* Returns to the core the runs that hold no live block, but for those that other threads use. */
void alloc_local_reclaim(struct pool *pool, struct thread_heap *caller);

/* Before `wanted` bytes are taken: now and then, returns the dead runs in all rings to the core. */
void alloc_local_sweep(struct pool *pool, size_t wanted);

/* A block, even if the cache is empty. NULL if no run can be had. */
void *alloc_local_malloc_slow(struct thread_heap *local, size_t size_class);

/* Frees a block of any thread's run. `local` may be NULL. */
void alloc_local_free_slow(struct pool *pool, struct thread_heap *local, struct run *run,
                           void *block);

/* Frees a block of the thread's own run when its cache is full or closed. */
void alloc_local_overflow(struct thread_heap *local, struct run *run, struct slot slot);

/* Lets free pages go back in time, even if no call needs the core. */
void alloc_local_tick(struct thread_heap *local);

static ALWAYS_INLINE void local_count_tick(struct thread_heap *local)
{
    if (UNLIKELY(--local->until_tick == 0))
        alloc_local_tick(local);
}

/*
 * The two fast paths. Each declines, with NULL or false, what needs more work. That includes a
 * failed check, which the slow path reports: with no call but tail calls they need no stack frame.
 */

static ALWAYS_INLINE void *local_try_malloc(struct thread_heap *local, size_t size)
{
    if (UNLIKELY(size > SMALL_MAX))
        return NULL;
    struct cache *cache = &local->caches[size_class_of(size)];
    return UNLIKELY(cache_is_empty(cache)) ? NULL : cache_try_pop(cache, STATE_LIVE);
}

static ALWAYS_INLINE void local_free(struct thread_heap *local, struct run *run, struct slot slot)
{
    struct cache *cache = &local->caches[run->size_class];
    if (UNLIKELY(cache->top == cache->limit)) {
        alloc_local_overflow(local, run, slot);
        return;
    }
    cache_push(cache, slot);
    local_count_tick(local);
}

static ALWAYS_INLINE bool local_try_free(struct thread_heap *local, void *block)
{
    struct run *run = map_find(&local->maps.last, block);
    if (UNLIKELY(!run || run_owner(run) != local))
        return false;
    struct slot slot = {block, run_state(run, block)};
    if (UNLIKELY(!run_is_live(run, slot)))
        return false;
    local_free(local, run, slot);
    return true;
}

#endif
