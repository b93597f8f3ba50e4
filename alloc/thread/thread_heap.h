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
#include "thread/pool.h"

/* Frees between two looks at the clock, each of which costs as much as a few of them. */
#define FREES_PER_TICK 256

/* Blocks of another thread's run that are free already, but not yet counted there. */
struct remote_frees {
    struct run *run;
    uint32_t blocks;
};

struct thread_heap {
    size_t until_tick;
    struct own_descriptors own;        /* a copy of the pool's */
    struct cache caches[SIZE_CLASSES]; /* hold blocks of the thread's own runs only */
    struct run *current[SIZE_CLASSES];
    uint16_t until_earned[SIZE_CLASSES]; /* requests before a class with no cache gets one */
    struct remote_frees pending[SIZE_CLASSES];

    struct lock lock; /* guards the rings, in which any thread may look for dead runs */
    struct run *rings[SIZE_CLASSES];

    uint64_t visited_at; /* when a tick last took the core's lock */
    bool saw_sweep;      /* and found a purge under way, which the next tick then carries on */
    struct pool *pool;
    struct thread_exit exit;
    struct thread_heap **pinned_at; /* a copy of its address, to be cleared as it goes; or NULL */
};

/* The caller holds the core's lock for these, and no thread heap's. */

/* For the calling thread. NULL if there is no room. */
struct thread_heap *alloc_thread_heap_create(struct pool *pool);

/* Takes all runs from the calling thread, whose heap this is. */
void alloc_thread_heap_give_up(struct thread_heap *heap);

/* Frees the heap itself, and leaves its runs as they are. */
void alloc_thread_heap_destroy(struct thread_heap *heap);

/* Returns to the core the runs that hold no live block, but for those that other threads use. */
void alloc_pool_reclaim(struct pool *pool, struct thread_heap *caller);

/* Returns runs that other threads have emptied to the core, before `wanted` bytes are taken. Does
 * nothing until use has grown by an eighth, or a new period of purging has begun. */
void alloc_pool_sweep(struct pool *pool, size_t wanted);

/* A block, even if the cache is empty. NULL if the class has earned no run, or none can be had. */
void *alloc_thread_heap_malloc_slow(struct thread_heap *heap, size_t size_class);

/* Frees a block of any thread's run. `heap` may be NULL. */
void alloc_thread_heap_free_slow(struct pool *pool, struct thread_heap *heap, struct run *run,
                                 void *block);

/* Checks and frees a block of a run that is not the thread's own. */
void alloc_thread_heap_free_remote(struct thread_heap *heap, struct run *run, void *block);

/* Frees a block of the thread's own run when its cache is full or closed. */
void alloc_thread_heap_overflow(struct thread_heap *heap, struct run *run, struct slot slot);

/* Lets free pages go back in time, even if no call needs the core. */
void alloc_thread_heap_tick(struct thread_heap *heap);

static ALWAYS_INLINE void thread_heap_count_tick(struct thread_heap *heap)
{
    if (UNLIKELY(--heap->until_tick == 0))
        alloc_thread_heap_tick(heap);
}

/*
 * The two fast paths. Each declines, with NULL or false, what needs more work. That includes a
 * failed check, which the slow path reports: with no call but tail calls they need no stack frame.
 */

static ALWAYS_INLINE void *thread_heap_try_malloc(struct thread_heap *heap, size_t size)
{
    if (UNLIKELY(size > SMALL_MAX))
        return NULL;
    struct cache *cache = &heap->caches[size_class_of(size)];
    return UNLIKELY(cache_is_empty(cache)) ? NULL : cache_try_pop(cache, STATE_LIVE);
}

static ALWAYS_INLINE void thread_heap_free(struct thread_heap *heap, struct run *run,
                                           struct slot slot)
{
    struct cache *cache = &heap->caches[run->size_class];
    if (UNLIKELY(cache->top == cache->limit)) {
        alloc_thread_heap_overflow(heap, run, slot);
        return;
    }
    cache_push(cache, slot);
    thread_heap_count_tick(heap);
}

/* `run` is the descriptor of the block's chunk, or NULL. */
static ALWAYS_INLINE bool thread_heap_try_free(struct thread_heap *heap, struct run *run,
                                               void *block)
{
    if (UNLIKELY(!run))
        return false;
    if (UNLIKELY(run_owner(run) != heap)) {
        if (run->pool != heap->pool || !run_starts_here(run))
            return false;
        alloc_thread_heap_free_remote(heap, run, block);
        return true;
    }
    struct slot slot = {block, run_state(run, block)};
    if (UNLIKELY(!run_is_live(run, slot)))
        return false;
    thread_heap_free(heap, run, slot);
    return true;
}

#endif
