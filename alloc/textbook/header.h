/*
 * Reading and writing headers. A block is known by the address of its header, which may be odd. So
 * every access is a memcpy, for which the compiler picks instructions that cannot trap.
 *
 * A link is a place that holds a pointer to a block: the list's head, or a member of a header.
 */
#ifndef TEXTBOOK_HEADER_H
#define TEXTBOOK_HEADER_H

#include "engine.h"

#include <string.h>

static inline char *link_load(const void *link)
{
    char *block;
    memcpy(&block, link, sizeof block);
    return block;
}

static inline void link_store(void *link, const char *block)
{
    memcpy(link, &block, sizeof block);
}

static inline char *block_link(const struct textbook *heap, char *block)
{
    return block + heap->rules->next_at;
}

/* The next block in the free list. */
static inline char *block_next(const struct textbook *heap, const char *block)
{
    return link_load(block + heap->rules->next_at);
}

static inline void block_set_previous(const struct textbook *heap, char *block, const char *to)
{
    if (block && heap->rules->previous_at)
        link_store(block + heap->rules->previous_at, to);
}

/* The size as the header has it. */
static inline size_t block_size(const struct textbook *heap, const char *block)
{
    size_t size;
    memcpy(&size, block + heap->rules->size_at, sizeof size);
    return size;
}

/* The bytes behind the header. */
static inline size_t block_room(const struct textbook *heap, const char *block)
{
    return block_size(heap, block) - (heap->rules->size_counts_header ? heap->rules->header : 0);
}

static inline void block_set_room(const struct textbook *heap, char *block, size_t room)
{
    size_t size = room + (heap->rules->size_counts_header ? heap->rules->header : 0);
    memcpy(block + heap->rules->size_at, &size, sizeof size);
}

static inline char *block_lowest(const struct textbook *heap)
{
    return heap->pool + heap->rules->root;
}

/* The neighbour at the next higher address, or the pool's end. */
static inline char *block_above(const struct textbook *heap, char *block)
{
    return block + heap->rules->header + block_room(heap, block);
}

/* Whether a header at this address would lie in the pool. */
static inline bool block_is_inside(const struct textbook *heap, uintptr_t block)
{
    return block >= (uintptr_t)block_lowest(heap) &&
           block <= (uintptr_t)heap->end - heap->rules->header;
}

/* False if the size was overwritten with one that leads out of the pool. */
static inline bool block_ends_inside(const struct textbook *heap, const char *block)
{
    return block_room(heap, block) <= (size_t)(heap->end - block) - heap->rules->header;
}

static inline bool block_is_used(const struct textbook *heap, const char *block)
{
    const struct rules *rules = heap->rules;
    return (uintptr_t)block_next(heap, block) == rules->magic &&
           (!rules->previous_at ||
            (uintptr_t)link_load(block + rules->previous_at) == rules->magic);
}

static inline void block_mark_used(const struct textbook *heap, char *block)
{
    const char *magic = (const char *)heap->rules->magic;
    link_store(block_link(heap, block), magic);
    block_set_previous(heap, block, magic);
}

#endif
