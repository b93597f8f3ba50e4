/* What an alloc_arena is. */
#ifndef ALLOC_ARENA_H
#define ALLOC_ARENA_H

#include "alloc.h"
#include "debug/debug.h"
#include "debug/site.h"
#include "thread/pool.h"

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
