/* A thread's way from an address to its run, without a lock and without touching the address. */
#ifndef ALLOC_MAP_H
#define ALLOC_MAP_H

#include "thread/pool.h"

/* This many regions are remembered. Regions double, so few arenas have more. */
#define MAPS 8

/* Of one region. */
struct map {
    uintptr_t start;
    atomic_size_t size; /* zeroed by whichever thread unmaps a region */
    struct run *runs;
};

struct maps {
    struct map last; /* a copy of the one that was last used */
    struct map known[MAPS];
    size_t learnt;
};

/* The run that `block` lies in, or NULL; aborts if it is foreign. `maps` may be NULL. */
struct run *alloc_maps_run_of(struct maps *maps, struct core *core, const void *block);

/* Any thread may call this, under the core's lock. */
void alloc_maps_forget(struct maps *maps);

/* The descriptor of the chunk around `address`, or NULL if the map does not cover it. */
static ALWAYS_INLINE struct run *map_find(const struct map *map, const void *address)
{
    size_t offset = (uintptr_t)address - map->start;
    if (UNLIKELY(offset >= atomic_load_explicit(&map->size, memory_order_relaxed)))
        return NULL;
    struct run *descriptor = &map->runs[offset / CHUNK_SIZE];
    ASSUME(descriptor);
    return descriptor;
}

static ALWAYS_INLINE struct run *maps_run_of(struct maps *maps, struct core *core,
                                             const void *block)
{
    struct run *descriptor = LIKELY(maps) ? map_find(&maps->last, block) : NULL;
    return LIKELY(descriptor) ? run_of_descriptor(descriptor)
                              : alloc_maps_run_of(maps, core, block);
}

#endif
