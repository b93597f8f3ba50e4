#include "thread/run_map.h"

struct run_map_slot alloc_run_map[RUN_MAP_SLOTS];

/* The slot of the address's range, or the empty one where that belongs, or NULL. */
static struct run_map_slot *probe(const void *address)
{
    for (size_t i = 0; i < RUN_MAP_SLOTS; i++) {
        struct run_map_slot *slot =
            &alloc_run_map[((uintptr_t)address / RANGE_SIZE + i) % RUN_MAP_SLOTS];
        if (slot->last == 0 || slot_descriptor(slot, address))
            return slot;
    }
    return NULL;
}

struct run *alloc_run_map_find(const void *address)
{
    const struct run_map_slot *slot = probe(address);
    return slot ? slot_descriptor(slot, address) : NULL;
}

struct run *alloc_run_map_add(const void *address)
{
    static struct lock lock; /* the last in the order of locks */
    struct run *descriptor = alloc_run_map_find(address);
    if (descriptor)
        return descriptor;
    lock_acquire(&lock);
    struct run_map_slot *slot = probe(address);
    if (slot && slot->last == 0 &&
        (slot->descriptors = alloc_os_map(RANGE_CHUNKS * sizeof(struct run))))
        slot->last = (uintptr_t)address | (RANGE_SIZE - 1);
    lock_release(&lock);
    return alloc_run_map_find(address);
}
