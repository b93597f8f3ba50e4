/* What the threads of a per-thread arena share: the source of runs, and the orphaned ones. It is
 * made once the arena has shown the need. */
#ifndef ALLOC_POOL_H
#define ALLOC_POOL_H

#include "core/core.h"
#include "thread/run_map.h"

/* Runs that threads allocate from may hold no more than this share of a limit. */
#define RUNS_SHARE 8

/* An arena in a buffer makes no system call for memory, so it has descriptors of its own. */
struct own_descriptors {
    struct run *runs; /* NULL where the process's run map serves */
    uintptr_t start;
    size_t size;
};

/* The thread heaps, by their threads' numbers. A thread reads its own entry without the lock, so a
 * table that has been outgrown stays until the arena is reset. */
struct heap_table {
    struct pool *pool;
    struct heap_table *outgrown;
    size_t count;
    struct thread_heap *heaps[];
};

/* Under the core's lock. */
struct pool {
    struct core *core;
    struct own_descriptors own;
    struct heap_table *table;
    size_t threads; /* that have a heap */
    size_t earned;  /* the bytes of one run for each class that each has earned */
    struct run *orphans[SIZE_CLASSES]; /* rings of runs that have free blocks but no owner */
    size_t sweep_above;                /* the core's `in_use` at which a sweep of rings is due */
    uint64_t swept_at;
};

/* The caller holds the core's lock for these. */

/* Memory for the pool, its tables and its thread heaps, or NULL. It comes from the supply where the
 * arena uses that, so as not to lie between the program's blocks for the arena's life. */
void *alloc_pool_take_bookkeeping(struct core *core, size_t size);
void alloc_pool_give_bookkeeping(struct core *core, void *memory);

/* NULL if there is no room. */
struct pool *alloc_pool_create(struct core *core);

/* An orphan or else a new run, now the owner's. NULL if there is no room to spare for one. */
struct run *alloc_pool_take(struct pool *pool, size_t size_class, struct thread_heap *owner);

/* Takes a run that is in no ring from its owner. An empty one goes back to the core. */
void alloc_pool_give(struct pool *pool, struct run *run);

/* Takes a run that has no owner for the caller. False if it has one by now. */
bool alloc_pool_claim(struct pool *pool, struct run *run);

/* Gives back the free pages within the orphaned runs, and returns whether there were any. It
 * releases the lock meanwhile. */
bool alloc_pool_trim_orphans(struct pool *pool);

/* Takes the runs off the run map and frees the pool, before the core forgets its blocks. */
void alloc_pool_destroy(struct pool *pool);

static ALWAYS_INLINE struct run *own_descriptor(const struct own_descriptors *own,
                                                const void *address)
{
    size_t offset = (uintptr_t)address - own->start;
    return offset < own->size ? &own->runs[offset / CHUNK_SIZE] : NULL;
}

/* The run of this pool that any address lies in, or NULL. `pool` may be NULL. */
static ALWAYS_INLINE struct run *pool_run(const struct pool *pool, const void *address)
{
    if (!pool)
        return NULL;
    struct run *descriptor;
    if (UNLIKELY(pool->own.runs))
        descriptor = own_descriptor(&pool->own, address);
    else if (UNLIKELY(!(descriptor = run_map_try(address))))
        descriptor = alloc_run_map_find(address);
    return descriptor && descriptor->pool == pool ? descriptor - descriptor->back : NULL;
}

#endif
