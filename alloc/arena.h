/*
 * What an alloc_arena is. The layers of liballoc, each of which includes only those before it:
 *
 *     os, fault, lock             the kernel, the last words before an abort, the mutex
 *     block, node, index, heap    first fit over one range
 *     region, core                heaps that grow and shrink, behind a lock and a limit
 *     run, pool, local, thread    small blocks, per thread
 *     arena, alloc, inspect       the public calls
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

#endif
