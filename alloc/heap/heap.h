/*
 * A heap: first fit in address order over one range of memory. No lock, no system call.
 *
 *     | used and free blocks, indexed | used blocks | the free end ...        |
 *     0                               indexed       top                       size
 *
 * The free end is one free block, whose header has span 0. The other free blocks are holes. While
 * no hole is large enough, first fit is a bump of `top`, which needs no table.
 *
 * The tables are brought up to date when a block is next looked up, by following the headers from
 * `indexed` to `top`. So a heap that is only filled and reset never touches them. They lie apart
 * from the blocks, where a program's data cannot imitate them. The heap is divided into cells of
 * 1 KiB. Each cell records where its holes and its used blocks start, and has a key in the index,
 * which stands for the span of the largest hole that starts in it. The common paths are in
 * first_fit.h.
 */
#ifndef ALLOC_HEAP_H
#define ALLOC_HEAP_H

#include "heap/cell.h"
#include "heap/index.h"

struct heap {
    char *base; /* the first payload; the heap owns the header just before it too */
    size_t top;
    size_t size;     /* its owner may set this to anything from `top` to `capacity` */
    size_t capacity; /* what the tables have room for */
    size_t indexed;
    size_t stale; /* until the tables are in use: up to where they may be other than zero */
    struct cell *cells;
    struct index index; /* its `level` is NULL until the tables are in use */
};

/* Where a block would go. */
struct placement {
    struct block *from;  /* the hole, or the free end; NULL if there is no room */
    struct block *block; /* the same, unless the block is aligned */
    size_t span;         /* as asked, or a little more where the rest would make no block */
};

/* An empty heap of size 0. `tables` is aligned to 16 bytes, and `zeroed` says if it is all zero. */
static inline void heap_init(struct heap *heap, void *tables, bool zeroed, char *base,
                             size_t capacity)
{
    *heap = (struct heap){
        .base = base, .capacity = capacity, .stale = zeroed ? 0 : capacity, .cells = tables};
    block_write(block_of(base), 0, 0);
}

/* Forgets every block. */
static inline void heap_clear(struct heap *heap)
{
    if (heap->index.level)
        heap->stale = heap->indexed;
    heap->index = (struct index){0};
    heap->top = heap->indexed = 0;
    block_write(block_of(heap->base), 0, 0);
}

/* The lowest free block that can hold `span` bytes with that alignment. It changes nothing. */
struct placement alloc_heap_first_fit(const struct heap *heap, size_t span, size_t alignment);

/* Makes the used block that the heap's last search has found. */
void alloc_heap_take(struct heap *heap, struct placement fit);

/* Brings the tables up to date. Aborts at a damaged header. */
void alloc_heap_index(struct heap *heap);

/* The functions from here to the check need tables that are up to date. */

/* Why no used block has its payload at `payload`, an address within the heap. */
enum fault alloc_heap_diagnose(const struct heap *heap, const void *payload);

/* Makes the free end start at `block`, which is a hole or no longer in the tables. */
void alloc_heap_lower_top(struct heap *heap, struct block *block, unsigned flags);

/* The span that a used block can have without moving. */
size_t alloc_heap_room(const struct heap *heap, struct block *block);

/* Gives a used block the span that span_within allows in that room. */
void alloc_heap_resize(struct heap *heap, struct block *block, size_t span);

/* The block, free or used, that covers an address within the heap. It reads no header. */
struct block *alloc_heap_covering(const struct heap *heap, const void *address);

/* Returns what is wrong, or NULL. Adds the spans of the used blocks to `*in_use`. */
const char *alloc_heap_check(const struct heap *heap, size_t *in_use);

/* The lowest hole of at least `span` bytes whose header is at or above `from`, or NULL. */
struct block *alloc_heap_find_hole(const struct heap *heap, const void *from, size_t span);

size_t alloc_heap_largest_free(const struct heap *heap);

/* Part of some memory, by offset. */
struct extent {
    size_t start;
    size_t end;
};

/* The parts of the tables that describe nothing but the inside of a free range of the heap, and so
 * are all zero. Their offsets are from `cells`. */
enum { HEAP_TABLES = 2 };
void alloc_heap_tables_within(const struct heap *heap, struct extent range,
                              struct extent tables[HEAP_TABLES]);

static inline struct block *heap_first(const struct heap *heap)
{
    return block_of(heap->base);
}

static inline struct block *heap_top(const struct heap *heap)
{
    return block_at(heap_first(heap), heap->top);
}

static inline size_t heap_offset(const struct heap *heap, const struct block *block)
{
    return offset_from(heap_first(heap), block);
}

static inline size_t heap_free_end(const struct heap *heap)
{
    return heap->size - heap->top;
}

static inline bool heap_contains(const struct heap *heap, const void *payload)
{
    return offset_from(heap->base, payload) < heap->size;
}

/* The span of a block that is cut from `room` bytes: all of them, if the rest would be no block. */
static inline size_t span_within(size_t span, size_t room)
{
    return (size_t)choose(room - span < BLOCK_MIN_SPAN, room, span);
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

/* Where the index starts in the tables. */
static ALWAYS_INLINE size_t heap_cells_size(size_t capacity)
{
    return round_up(cells_for(capacity) * sizeof(struct cell), 16);
}

/* A multiple of 16. */
static ALWAYS_INLINE size_t heap_tables_size(size_t capacity)
{
    return heap_cells_size(capacity) + index_bytes(cells_for(capacity));
}

static inline size_t cell_number(const struct heap *heap, const struct block *block)
{
    return heap_offset(heap, block) / CELL_SIZE;
}

static inline struct cell *cell_of(const struct heap *heap, const struct block *block)
{
    return &heap->cells[cell_number(heap, block)];
}

static inline uint64_t cell_bit(const struct heap *heap, const struct block *block)
{
    return (uint64_t)1 << (heap_offset(heap, block) % CELL_SIZE / BLOCK_ALIGN);
}

/* The hole in the lowest of a cell's `slots`, which are a bit each. */
static inline struct block *cell_hole(const struct heap *heap, size_t cell, unsigned slots)
{
    size_t slot = (unsigned)__builtin_ctz(slots);
    return block_at(heap_first(heap), cell * CELL_SIZE + slot * SLOT_SIZE +
                                          mark_offset(heap->cells[cell].marks[slot]));
}

static inline bool heap_is_hole(const struct heap *heap, const struct block *block)
{
    if (heap_offset(heap, block) >= heap->indexed)
        return false;
    unsigned mark = cell_of(heap, block)->marks[slot_at(heap_offset(heap, block))];
    return mark != 0 && mark_offset(mark) == heap_offset(heap, block) % SLOT_SIZE;
}

/* Spans from almost 32 GiB up share one key, so a search confirms the span in the header. */
static inline int32_t key_for(size_t span)
{
    return KEY_MIN + (int32_t)min_size(span / BLOCK_ALIGN, KEY_MAX - KEY_MIN);
}

/* The key of a cell whose largest hole has that span, which is 0 if it has no hole. */
static inline int32_t cell_key_for(size_t span)
{
    return key_for(span) & -(span != 0);
}

/* The least span that has this key. */
static inline size_t key_span(int32_t key)
{
    return (size_t)(max_key(key, KEY_MIN) - KEY_MIN) * BLOCK_ALIGN;
}

/* No hole has a larger span. It is exact below KEY_MAX. */
static inline size_t heap_hole_bound(const struct heap *heap)
{
    return heap->index.largest == KEY_MAX ? heap->top : key_span(heap->index.largest);
}

#endif
