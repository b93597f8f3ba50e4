/*
 * A region is one heap with the memory beneath it: a reservation that is committed as the heap
 * grows into it, or a caller's buffer.
 *
 *     | struct region | chunk states | chunk descriptors | heap bookkeeping | blocks ...  |
 * reserved | ^ heap.base
 *
 * Its addresses are divided into aligned chunks. For each one, the region knows whether it may
 * hold anything but zeros, and keeps a descriptor for the layer above.
 */
#ifndef ALLOC_REGION_H
#define ALLOC_REGION_H

#include "heap/heap.h"

#include <string.h>

#define CHUNK_SIZE (64 * KIB) /* whole pages on every processor we know */
#define CHUNK_DESCRIPTOR (2 * CACHE_LINE)

enum chunk_state {
    CHUNK_FRESH, /* all zero, and not resident */
    CHUNK_DIRTY,
    CHUNK_IDLE, /* dirty, and unused since the last purge */
};

struct region_options {
    bool huge_pages;
    bool descriptors;
};

struct region {
    struct region *next; /* the arena's next higher region */
    struct heap heap;
    size_t capacity; /* how far the heap may grow */
    bool outsize;    /* it takes more than its share of a scarce address space */
    size_t reserved; /* the length of the mapping; 0 in a caller's buffer */
    void *bookkeeping;
    uintptr_t first_chunk; /* heap.base, rounded down */
    unsigned char *states; /* an enum chunk_state for each chunk */
    void *descriptors;     /* CHUNK_DESCRIPTOR bytes for each chunk, zero at first; or NULL */
};

/* Part of a payload, by offset. */
struct extent {
    size_t start;
    size_t end;
};

/* Both return NULL for lack of room. A mapped region starts with an empty heap. */
struct region *alloc_region_map(size_t capacity, struct region_options options);
struct region *alloc_region_in(void *buffer, size_t size, struct region_options options);
void alloc_region_unmap(struct region *region);

/* Extends the heap by at least `needed` and at most `allowed` bytes, or not at all. */
bool alloc_region_grow(struct region *region, size_t needed, size_t allowed, bool huge);

/* Commits and returns the heap's next huge page, if `allowed` has room for it. Or NULL. */
void *alloc_region_commit_ahead(struct region *region, size_t allowed);

/* Makes the heap one free block, and clears the descriptors. */
void alloc_region_reset(struct region *region);

/*
 * Gives back the free chunks that were idle, or with `all` every one; the rest become idle. Returns
 * whether any went back.
 */
bool alloc_region_purge(struct region *region, bool all);

/* The longest part of a block that is known to be zero. Ask before region_mark_dirty. */
struct extent alloc_region_zeros(const struct region *region, struct block *block);

static inline size_t region_chunk(const struct region *region, const void *address)
{
    return ((uintptr_t)address - region->first_chunk) / CHUNK_SIZE;
}

/* Records that a block may be written, and with it the tag before it and the header after it. */
static inline void region_mark_dirty(struct region *region, struct block *block)
{
    char *start =
        block == heap_first(&region->heap) ? region->heap.base : (char *)block_tag_before(block);
    size_t first = region_chunk(region, start);
    size_t last = region_chunk(region, block_next(block));
    region->states[first] = CHUNK_DIRTY;
    if (last != first)
        memset(&region->states[first + 1], CHUNK_DIRTY, last - first);
}

#endif
