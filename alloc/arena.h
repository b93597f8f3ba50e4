/*
 * What an alloc_arena is. The layers of liballoc, each of which includes only those before it:
 *
 *     os, fault, lock                  the kernel, the last words before an abort, the mutex
 *     block, node, index, heap         first fit over one range
 *     region, core                     heaps that grow and shrink, behind a lock and a limit
 *     run, pool, map, local, thread    small blocks, per thread
 *     arena, alloc, inspect            the public calls
 */
#ifndef ALLOC_ARENA_H
#define ALLOC_ARENA_H

#include "alloc.h"
#include "pool.h"

struct alloc_arena {
    _Alignas(CACHE_LINE) struct pool pool; /* fast paths read its first line, far from the lock */
    struct core core;
};

static inline bool is_per_thread(const alloc_arena *arena)
{
    return arena->pool.id != POOL_UNUSED;
}

/* The public calls' slow paths, which the drop-in shares. `zeros` is as for alloc_core_take. */
void *alloc_take(alloc_arena *arena, size_t size, size_t alignment, struct extent *zeros);
void alloc_give(alloc_arena *arena, void *block);

/* As alloc_arena_trim. Returns whether any page went back. */
bool alloc_trim(alloc_arena *arena);

#endif
