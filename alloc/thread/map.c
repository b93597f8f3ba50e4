#include "thread/map.h"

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
void alloc_maps_forget(struct maps *maps)
{
    atomic_store_explicit(&maps->last.size, 0, memory_order_relaxed);
    for (size_t i = 0; i < MAPS; i++)
        atomic_store_explicit(&maps->known[i].size, 0, memory_order_relaxed);
}

static struct run *find_known(struct maps *maps, const void *block)
{
    for (const struct map *map = maps->known; map < maps->known + MAPS; map++) {
        struct run *descriptor = map_find(map, block);
        if (descriptor) {
            map_set(&maps->last, map->start, atomic_load(&map->size), map->runs);
            return descriptor;
        }
    }
    return NULL;
}

struct run *alloc_maps_run_of(struct maps *maps, struct core *core, const void *block)
{
    struct run *descriptor = maps ? find_known(maps, block) : NULL;
    if (descriptor)
        return run_of_descriptor(descriptor);
    lock_acquire(&core->lock);
    const struct region *region = core_region_of(core, block);
    if (maps) {
        size_t size = (uintptr_t)region->heap.base + region->capacity - region->first_chunk;
        map_set(&maps->known[maps->learnt++ % MAPS], region->first_chunk, size,
                region->descriptors);
    }
    struct run *run = region_run(region, block);
    lock_release(&core->lock);
    return run;
}
