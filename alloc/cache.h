/*
 * A thread's latest frees of one size class, to be handed out first.
 *
 * They are warm in the processor's cache, whichever runs they lie in; without this, a program whose
 * blocks die in random order would change runs every few calls. A cached block is free to every
 * check, but its run still counts it as used.
 */
#ifndef ALLOC_CACHE_H
#define ALLOC_CACHE_H

#include "run.h"

#define CACHE_BLOCKS 32
#define CACHE_BYTES (128 * KIB)

struct cached {
    struct link *block;
    atomic_uchar *state;
};

struct cache {
    struct cached *top, *bottom;
    struct cached *limit; /* `bottom` while the cache is closed */
};

static inline size_t cache_capacity(size_t size_class)
{
    return min_size(CACHE_BLOCKS, CACHE_BYTES / size_of_class(size_class));
}

/* The link leads nowhere. It is there to show a write to the freed block. */
static ALWAYS_INLINE void cache_push(struct cache *cache, struct link *block, atomic_uchar *state)
{
    *cache->top++ = (struct cached){block, state};
    link_write(block, NULL);
}

static ALWAYS_INLINE struct cached cache_pop(struct cache *cache)
{
    struct cached cached = *--cache->top;
    link_follow(cached.block);
    return cached;
}

#endif
