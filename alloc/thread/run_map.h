/*
 * The way from any address to the descriptor of its chunk, with no lock and without touching the
 * address. Addresses are divided into ranges, and a hash table holds an array of descriptors for
 * each range that ever had a run. Those arrays stay for the life of the process.
 */
#ifndef ALLOC_RUN_MAP_H
#define ALLOC_RUN_MAP_H

#include "thread/run.h"

#define RANGE_SIZE (256 * MIB)
#define RANGE_CHUNKS (RANGE_SIZE / CHUNK_SIZE)

/* Enough for a terabyte of runs. Past that, the core serves small blocks. */
#define RUN_MAP_SLOTS (SIZE_MAX > UINT32_MAX ? 4096 : 16)

struct run_map_slot {
    atomic_uintptr_t last; /* the last address of its range, or 0; stored after `descriptors` */
    struct run *descriptors;
};

extern __attribute__((visibility("hidden"))) struct run_map_slot alloc_run_map[RUN_MAP_SLOTS];

static ALWAYS_INLINE struct run *slot_descriptor(const struct run_map_slot *slot,
                                                 const void *address)
{
    if (UNLIKELY(atomic_load_explicit(&slot->last, memory_order_acquire) !=
                 ((uintptr_t)address | (RANGE_SIZE - 1))))
        return NULL;
    struct run *descriptor = &slot->descriptors[(uintptr_t)address % RANGE_SIZE / CHUNK_SIZE];
    ASSUME(descriptor);
    return descriptor;
}

/* The descriptor if it is in its first slot, as nearly all are; or NULL. */
static ALWAYS_INLINE struct run *run_map_try(const void *address)
{
    return slot_descriptor(&alloc_run_map[(uintptr_t)address / RANGE_SIZE % RUN_MAP_SLOTS],
                           address);
}

/* The descriptor, or NULL if its range has none. */
struct run *alloc_run_map_find(const void *address);

/* The same, but gives the range descriptors if it can. */
struct run *alloc_run_map_add(const void *address);

#endif
