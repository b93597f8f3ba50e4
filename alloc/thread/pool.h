/* What the threads of a per-thread arena share: the source of runs, and the orphaned ones. */
#ifndef ALLOC_POOL_H
#define ALLOC_POOL_H

#include "core/core.h"
#include "thread/run.h"

#define POOL_UNUSED UINT64_MAX /* the id in an arena that is not per-thread */

#define LOCAL_LIST_BITS 6 /* so that the lists are short even with 10,000 threads */
#define LOCAL_LISTS ((size_t)1 << LOCAL_LIST_BITS)

struct pool {
    uint64_t id; /* never reused, and changed by a reset */
    struct core *core;
    struct pool *next, *prev; /* under the registry's lock, in thread.c */

    /* Under the core's lock. */
    struct thread_heap *locals[LOCAL_LISTS]; /* by a hash of the thread */
    struct run *orphans[SIZE_CLASSES];       /* rings of runs that have free blocks but no owner */
    size_t sweep_above; /* the core's `in_use` at which alloc_local_sweep is due */
    uint64_t swept_at;  /* the core's `purged_at` at the last one */
};

/* The caller holds the core's lock for these four. */

/* An orphan or else a new run, now the owner's. NULL if there is no room to spare for one. */
struct run *alloc_pool_take(struct pool *pool, size_t size_class, struct thread_heap *owner);

/* Takes a run that is in no ring from its owner. An empty one goes back to the core. */
void alloc_pool_give(struct pool *pool, struct run *run);

/* Takes a run that has no owner for the caller. False if it has one by now. */
bool alloc_pool_claim(struct pool *pool, struct run *run);

void alloc_pool_reset(struct pool *pool);

/* The run that `address`, in one of the region's chunks, lies in; or NULL. */
static inline struct run *region_run(const struct region *region, const void *address)
{
    if (!region->descriptors)
        return NULL;
    return run_of_descriptor((struct run *)region->descriptors + region_chunk(region, address));
}

#endif
