/*
 * One thread's part of a per-thread arena, and the fast paths: no lock, no atomic instruction.
 *
 * For each size class a thread fills its cache from its current run, and keeps a
 * ring of other runs that have free blocks. It lets go of a run that fills up, and whichever thread
 * next frees one of its blocks becomes the owner. So runs follow their blocks, and most frees are
 * the owner's own.
 */
#ifndef ALLOC_LOCAL_H
#define ALLOC_LOCAL_H

#include "cache.h"
#include "pool.h"

/* Maps of this many regions are remembered. Regions double, so few arenas have more. */
#define LOCAL_MAPS 8

/* Leads from a region's addresses to their runs, without a lock and without touching them. */
struct map {
    uintptr_t start;
    atomic_size_t size; /* zeroed by whichever thread unmaps a region */
    struct run *runs;
};

/* Blocks of another thread's run that are free already, but not yet counted there. */
struct debt {
    struct run *run;
    uint32_t blocks;
};

struct local {
    struct map map;                    /* the one of `maps` that was last used */
    struct cache caches[SIZE_CLASSES]; /* hold blocks of the thread's own runs only */
    struct run *current[SIZE_CLASSES];
    struct debt debts[SIZE_CLASSES];

    struct lock lock; /* guards the rings, in which alloc_local_reclaim looks for dead runs */
    struct run *rings[SIZE_CLASSES];

    struct map maps[LOCAL_MAPS];
    size_t maps_seen;

    struct pool *pool;
    const void *thread; /* this and `next` are under the core's lock */
    struct local *next;

    struct slot slots[]; /* of the caches */
};

/* The caller holds the core's lock for these three. */
struct local *alloc_local_create(struct pool *pool, const void *thread);
void alloc_local_destroy(struct local *local);

/* Returns to the core the runs that hold no live block, but for other threads' current ones. */
void alloc_local_reclaim(struct pool *pool, struct local *caller);

/* A block, even if the cache is empty. NULL if no run can be had. */
void *alloc_local_malloc_slow(struct local *local, size_t size_class);

/* In these two, `local` may be NULL. The run that `block` lies in, or NULL; aborts if foreign. */
struct run *alloc_local_run_of(struct pool *pool, struct local *local, const void *block);

/* Frees a block of any thread's run. */
void alloc_local_free_slow(struct pool *pool, struct local *local, struct run *run, void *block);

/* Frees a block of the thread's own run when its cache is full or closed. */
void alloc_local_overflow(struct local *local, struct run *run, struct slot slot);

/* The descriptor for the chunk around `address`, or NULL if the map does not cover it. */
static ALWAYS_INLINE struct run *map_find(const struct map *map, const void *address)
{
    size_t offset = (uintptr_t)address - map->start;
    if (UNLIKELY(offset >= atomic_load_explicit(&map->size, memory_order_relaxed)))
        return NULL;
    return &map->runs[offset / CHUNK_SIZE];
}

static ALWAYS_INLINE struct run *local_run_of(struct pool *pool, struct local *local,
                                              const void *block)
{
    struct run *note = LIKELY(local) ? map_find(&local->map, block) : NULL;
    return LIKELY(note) ? run_of_note(note) : alloc_local_run_of(pool, local, block);
}

/* The two fast paths. Each declines, with NULL or false, what needs more work. */

static ALWAYS_INLINE void *local_try_malloc(struct local *local, size_t size)
{
    if (UNLIKELY(size > SMALL_MAX))
        return NULL;
    struct cache *cache = &local->caches[size_class_of(size)];
    return UNLIKELY(cache_is_empty(cache)) ? NULL : cache_pop(cache, STATE_LIVE);
}

static ALWAYS_INLINE void local_free(struct local *local, struct run *run, void *block)
{
    struct cache *cache = &local->caches[run->size_class];
    struct slot slot = {block, run_verify(run, block)};
    if (LIKELY(cache->top != cache->limit))
        cache_push(cache, slot);
    else
        alloc_local_overflow(local, run, slot);
}

static ALWAYS_INLINE bool local_try_free(struct local *local, void *block)
{
    struct run *run = map_find(&local->map, block);
    if (UNLIKELY(!run || run_owner(run) != local))
        return false;
    local_free(local, run, block);
    return true;
}

#endif
