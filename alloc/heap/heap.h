/*
 * A heap: first fit in address order over one range of memory. No lock, no system call.
 *
 * The free list is kept apart from the blocks, where a program's data cannot imitate it. The heap
 * is divided into cells of 1 KiB. Each cell has two bitmaps, which mark where its free and its
 * used blocks start, and a key in the index: the span of the largest free block that starts in it.
 */
#ifndef ALLOC_HEAP_H
#define ALLOC_HEAP_H

#include "heap/block.h"
#include "heap/index.h"

#define CELL_SIZE (64 * BLOCK_ALIGN)

struct cell {
    uint64_t free;
    uint64_t used;
};

struct heap {
    char *base;  /* the first payload; the heap owns the header just before it too */
    size_t size; /* the sum of all spans */
    struct cell *cells;
    struct index index;
};

/*
 * Starts a heap of size 0 that may be extended to `capacity`. `bookkeeping` is
 * alloc_heap_bookkeeping(capacity) zero bytes, aligned to a cache line.
 */
size_t alloc_heap_bookkeeping(size_t capacity);
void alloc_heap_init(struct heap *heap, void *bookkeeping, char *base, size_t capacity);

/* Adds the `span` bytes that follow the heap, at least BLOCK_MIN_SPAN, as free memory. */
void alloc_heap_extend(struct heap *heap, size_t span);

/* Forgets every block and returns to size 0. */
void alloc_heap_clear(struct heap *heap);

/* Cuts a used block from the lowest free block that can hold it, or returns NULL. */
struct block *alloc_heap_take(struct heap *heap, size_t span, size_t alignment);

/* The block, free or used, that covers an address within the heap. It reads no header. */
struct block *alloc_heap_covering(const struct heap *heap, const void *address);

/* The used block at `payload`, an address within the heap. Aborts if there is none. */
struct block *alloc_heap_lookup(const struct heap *heap, void *payload);

void alloc_heap_give(struct heap *heap, struct block *block);

/* Resizes a used block where it is, if the space after it allows. */
bool alloc_heap_resize(struct heap *heap, struct block *block, size_t span);

/* The lowest free block of at least `span` bytes above `after` (NULL: anywhere), or NULL. */
struct block *alloc_heap_find(const struct heap *heap, struct block *after, size_t span);

size_t alloc_heap_largest_free(const struct heap *heap);

/* The span of the free block that ends the heap, or 0. */
size_t alloc_heap_free_tail(const struct heap *heap);

/* Returns what is wrong, or NULL. Adds the spans of the used blocks to `*in_use`. */
const char *alloc_heap_check(const struct heap *heap, size_t *in_use);

static inline struct block *heap_first(const struct heap *heap)
{
    return block_of(heap->base);
}

static inline struct block *heap_end(const struct heap *heap)
{
    return block_at(heap_first(heap), heap->size);
}

static inline bool heap_contains(const struct heap *heap, const void *payload)
{
    return offset_from(heap->base, payload) < heap->size;
}

/* A span in which a block of `span` bytes can be aligned wherever it starts. */
static inline size_t span_with_slack(size_t span, size_t alignment)
{
    return alignment > BLOCK_ALIGN ? span + alignment + BLOCK_ALIGN : span;
}

/* The cells of a heap of `size` bytes, with one for its closing header. */
static inline size_t cells_for(size_t size)
{
    return size / CELL_SIZE + 1;
}

static inline size_t cell_number(const struct heap *heap, const struct block *block)
{
    return offset_from(heap_first(heap), block) / CELL_SIZE;
}

static inline struct cell *cell_of(const struct heap *heap, const struct block *block)
{
    return &heap->cells[cell_number(heap, block)];
}

static inline uint64_t cell_bit(const struct heap *heap, const struct block *block)
{
    return (uint64_t)1 << (offset_from(heap_first(heap), block) % CELL_SIZE / BLOCK_ALIGN);
}

/* The block that the lowest of `bits` stands for. */
static inline struct block *cell_block(const struct heap *heap, size_t cell, uint64_t bits)
{
    size_t slot = (size_t)__builtin_ctzll(bits);
    return block_at(heap_first(heap), cell * CELL_SIZE + slot * BLOCK_ALIGN);
}

static inline bool heap_is_free(const struct heap *heap, const struct block *block)
{
    return (cell_of(heap, block)->free & cell_bit(heap, block)) != 0;
}

static inline bool heap_is_used(const struct heap *heap, const struct block *block)
{
    return (cell_of(heap, block)->used & cell_bit(heap, block)) != 0;
}

/* Spans from 32 GiB up share one key, so a search confirms the span in the header. */
static inline int32_t key_for(size_t span)
{
    return (int32_t)min_size(span / BLOCK_ALIGN, INT32_MAX);
}

#endif
