/*
 * A thread's free blocks of one size class, the latest on top. All its allocations come from here.
 *
 * Freed blocks are warm in the processor's cache whichever runs they lie in, and runs are visited
 * only in batches. A cached block is free to every check, but its run still counts it as used.
 */
#ifndef ALLOC_CACHE_H
#define ALLOC_CACHE_H

#include "thread/run.h"

/* Enough for the usual bursts of small objects, while all classes together stay within an L2. */
#define CACHE_BLOCKS 256
#define CACHE_BYTES (64 * KIB)

struct cache {
    struct slot *top, *bottom, *end;
    struct slot *limit; /* `end`, or `bottom` while the cache is closed */
};

/* Under a low limit, caches are shallow, lest they and the runs that they hold use it up. */
static inline size_t cache_capacity(size_t size_class, size_t limit)
{
    size_t blocks = min_size(CACHE_BYTES / size_of_class(size_class), limit / (16 * CHUNK_SIZE));
    return min_size(blocks + 2, CACHE_BLOCKS);
}

static inline bool cache_is_empty(const struct cache *cache)
{
    return cache->top == cache->bottom;
}

static ALWAYS_INLINE void cache_push(struct cache *cache, struct slot slot)
{
    *cache->top++ = slot;
    slot_release(slot, STATE_CACHED);
}

/* Takes the top block out, and gives it the new state. NULL if its canary is broken. */
static ALWAYS_INLINE void *cache_try_pop(struct cache *cache, unsigned char state)
{
    struct slot slot = cache->top[-1];
    ASSUME(slot.block);
    if (UNLIKELY(!canary_is_intact(slot.block)))
        return NULL;
    cache->top--;
    state_store(slot.state, state);
    return slot.block;
}

static ALWAYS_INLINE void *cache_pop(struct cache *cache, unsigned char state)
{
    void *block = cache_try_pop(cache, state);
    if (UNLIKELY(!block))
        alloc_fault(FAULT_LINK, cache->top[-1].block);
    return block;
}

#endif
