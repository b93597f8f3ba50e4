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

/* Each member of a header is one word. */
static inline uintptr_t word_load(const struct textbook *heap, const void *place)
{
    if (heap->rules->narrow) {
        uint32_t narrow;
        memcpy(&narrow, place, sizeof narrow);
        return narrow;
    }
    uintptr_t word;
    memcpy(&word, place, sizeof word);
    return word;
}

static inline void word_store(const struct textbook *heap, void *place, uintptr_t word)
{
    if (heap->rules->narrow)
        memcpy(place, &(uint32_t){(uint32_t)word}, sizeof(uint32_t));
    else
        memcpy(place, &word, sizeof word);
}

/* A narrow link cannot hold an address. It counts from just below the pool, so that 0 is NULL. */
static inline uintptr_t link_origin(const struct textbook *heap)
{
    return heap->rules->narrow ? (uintptr_t)heap->pool - 1 : 0;
}

static inline char *link_load(const struct textbook *heap, const void *link)
{
    uintptr_t word = word_load(heap, link);
    return word ? (char *)(link_origin(heap) + word) : NULL;
}

static inline void link_store(const struct textbook *heap, void *link, const char *block)
{
    word_store(heap, link, block ? (uintptr_t)block - link_origin(heap) : 0);
}

static inline char *block_link(const struct textbook *heap, char *block)
{
    return block + heap->rules->next_at;
}

/* The next block in the free list. */
static inline char *block_next(const struct textbook *heap, const char *block)
{
    return link_load(heap, block + heap->rules->next_at);
}

static inline void block_set_previous(const struct textbook *heap, char *block, const char *to)
{
    if (block && heap->rules->previous_at)
        link_store(heap, block + heap->rules->previous_at, to);
}

/* The size as the header has it. */
static inline size_t block_size(const struct textbook *heap, const char *block)
{
    return word_load(heap, block + heap->rules->size_at);
}

/* The bytes behind the header. */
static inline size_t block_room(const struct textbook *heap, const char *block)
{
    return block_size(heap, block) - (heap->rules->size_counts_header ? heap->rules->header : 0);
}

static inline void block_set_room(const struct textbook *heap, char *block, size_t room)
{
    size_t size = room + (heap->rules->size_counts_header ? heap->rules->header : 0);
    word_store(heap, block + heap->rules->size_at, size);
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
    return word_load(heap, block + rules->next_at) == rules->magic &&
           (!rules->previous_at || word_load(heap, block + rules->previous_at) == rules->magic);
}

static inline void block_mark_used(const struct textbook *heap, char *block)
{
    const struct rules *rules = heap->rules;
    word_store(heap, block + rules->next_at, rules->magic);
    if (rules->previous_at)
        word_store(heap, block + rules->previous_at, rules->magic);
}

#endif
