/*
 * What an alloc_arena is. The layers of liballoc, each of which includes only those before it:
 *
 *     base, os, say, fault, lock, tools    the kernel, messages, the mutex, valgrind and ASan
 *     block, node, index, heap             first fit over one range
 *     region, core                         heaps that grow and shrink, behind a lock and a limit
 *     size_class, run, cache, pool,
 *     map, local, thread                   small blocks, per thread
 *     site, guard, debug, leaks            guards and a quarantine, in place of the layer above
 *     open, arena, alloc, inspect, print   the public calls
 */
#ifndef ALLOC_ARENA_H
#define ALLOC_ARENA_H

#include "alloc.h"
#include "debug.h"
#include "pool.h"
#include "site.h"

struct alloc_arena {
    _Alignas(CACHE_LINE) struct pool pool; /* fast paths read its first line, far from the lock */
    struct core core;
    struct debug debug;
    bool lists_leaks;
};

static inline bool is_per_thread(const alloc_arena *arena)
{
    return arena->pool.id != POOL_UNUSED;
}

static inline bool is_debug(const alloc_arena *arena)
{
    return arena->debug.core != NULL;
}

/*
 * The public calls' slow paths, which the drop-in shares. `zeros` is as for alloc_core_take, and
 * `caller` is the public function's CALLER.
 */
void *alloc_take(alloc_arena *arena, size_t size, size_t alignment, struct extent *zeros,
                 const void *caller);
void *alloc_take_zeroed(alloc_arena *arena, size_t count, size_t size, const void *caller);
void *alloc_take_aligned(alloc_arena *arena, size_t alignment, size_t size, const void *caller);
void *alloc_resize(alloc_arena *arena, void *block, size_t size, const void *caller);
void alloc_give(alloc_arena *arena, void *block, const void *caller);
size_t alloc_measure(alloc_arena *arena, void *block, const void *caller);

/* As alloc_arena_trim. Returns whether any page went back. */
bool alloc_trim(alloc_arena *arena);

#endif
