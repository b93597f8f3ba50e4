/*
 * One thread's part of a per-thread arena, and the fast paths: no lock, no atomic instruction.
 *
 * For each size class a thread allocates from its current run, and keeps a ring of other runs that
 * have free blocks. It lets go of a run that fills up, and whichever thread next frees one of its
 * blocks becomes the owner. So runs follow their blocks, and most frees are the owner's own.
 */
#ifndef ALLOC_LOCAL_H
#define ALLOC_LOCAL_H

#include "pool.h"

struct local {
    /* The address map of the region that the thread last freed into. */
    uintptr_t map_start;
    size_t map_size;
    struct run *map;

    struct run *current[SIZE_CLASSES]; /* never NULL */

    struct lock lock; /* guards the rings, in which alloc_local_reclaim looks for dead runs */
    struct run *rings[SIZE_CLASSES];

    struct pool *pool;
    const void *thread; /* this and `next` are under the core's lock */
    struct local *next;
};

/* The caller holds the core's lock for these three. */
struct local *alloc_local_create(struct pool *pool, const void *thread);
void alloc_local_destroy(struct local *local);

/* Returns to the core the runs that hold no live block, but for other threads' current ones. */
void alloc_local_reclaim(struct pool *pool, struct local *caller);

/* A block when the current run has none at hand. NULL if no run can be had. */
void *alloc_local_malloc_slow(struct local *local, size_t size_class);

/* Frees `block` if it lies in a run, whoever owns that. `local` may be NULL. */
bool alloc_local_free_slow(struct pool *pool, struct local *local, void *block);

void alloc_local_run_emptied(struct local *local, struct run *run);

/* The two fast paths. Each declines, with NULL or false, what needs more work. */

static ALWAYS_INLINE void *local_try_malloc(struct local *local, size_t size)
{
    if (UNLIKELY(size - 1 >= SMALL_MAX))
        return NULL;
    struct run *run = local->current[size_class_of(size)];
    return LIKELY(run->free) ? run_pop(run) : NULL;
}

static ALWAYS_INLINE bool local_try_free(struct local *local, void *block)
{
    size_t offset = (uintptr_t)block - local->map_start;
    if (UNLIKELY(offset >= local->map_size))
        return false;
    struct run *run = &local->map[offset / CHUNK_SIZE];
    if (UNLIKELY(run_owner(run) != local))
        return false;
    state_store(run_verify(run, block), STATE_FREE);
    if (UNLIKELY(run_push(run, block) == 0))
        alloc_local_run_emptied(local, run);
    return true;
}

#endif
