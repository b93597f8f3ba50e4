/*
 * A region is one heap and its tables, in one piece of memory:
 *
 *     | struct region | the heap's tables | blocks ...             |
 *                                          ^ heap.base
 */
#ifndef ALLOC_REGION_H
#define ALLOC_REGION_H

#include "heap/heap.h"

/* Where the memory comes from. */
enum region_kind {
    REGION_FIRST,   /* behind the arena itself, in its first span or its caller's buffer */
    REGION_SPAN,    /* from the process's supply: see core/supply.h */
    REGION_MAPPING, /* from the kernel: see core/mapping.h */
    REGION_HUGE,    /* from the kernel, for one block and without tables: see core/huge.h */
};

struct region {
    struct region *next; /* the arena's next higher region */
    struct heap heap;
    unsigned char kind;
    unsigned char span_class;
    bool idle; /* it has been empty since the last purge */
};

/* The offset of the heap's base in a region of `size` bytes at an address aligned to 16. */
static ALWAYS_INLINE size_t region_overhead(size_t size)
{
    return round_up(sizeof(struct region), BLOCK_ALIGN) + heap_tables_size(size) + BLOCK_HEADER;
}

/* `size` is a multiple of 16. The heap's size is 0. */
static ALWAYS_INLINE struct region *region_init(void *memory, size_t size, enum region_kind kind)
{
    struct region *region = memory;
    size_t overhead = region_overhead(size);
    region->next = NULL;
    region->kind = (unsigned char)kind;
    region->idle = false;
    heap_init(&region->heap, (char *)memory + round_up(sizeof *region, BLOCK_ALIGN), false,
              (char *)memory + overhead, size - overhead);
    return region;
}

/* Adds a region to a list that is in address order. */
static inline void region_insert(struct region **list, struct region *region)
{
    while (*list && (uintptr_t)*list < (uintptr_t)region)
        list = &(*list)->next;
    region->next = *list;
    *list = region;
}

static inline void region_remove(struct region **list, const struct region *region)
{
    while (*list != region)
        list = &(*list)->next;
    *list = region->next;
}

/* The region of a list that holds `payload`, or NULL. */
static inline struct region *region_find(struct region *list, const void *payload)
{
    while (list && !heap_contains(&list->heap, payload))
        list = list->next;
    return list;
}

#endif
