/* The rarer paths of a heap: alignment, the free end, resizing and starting the tables. */
#include "heap/first_fit.h"

#include <string.h>

/* Holes tried for an aligned block before the search asks for one that is sure to do. */
#define ALIGNED_TRIES 32

/* The general search, which can start anywhere and tells apart the spans that share a key */

/* The lowest hole of a cell that has at least `span` bytes and is not below `from`, or NULL. */
static ALWAYS_INLINE struct block *cell_first_fit(const struct heap *heap, size_t cell,
                                                  const void *from, size_t span)
{
    for (unsigned slots = cell_fits(&heap->cells[cell], mark_for(span, 0)); LIKELY(slots != 0);
         slots &= slots - 1) {
        struct block *hole = cell_hole(heap, cell, slots);
        if ((uintptr_t)hole >= (uintptr_t)from && LIKELY(block_span(block_verify(hole)) >= span))
            return hole;
    }
    return NULL;
}

static ALWAYS_INLINE struct block *first_hole_from(const struct heap *heap, size_t cell,
                                                   const void *from, size_t span)
{
    for (; cell != INDEX_NONE; cell = alloc_index_next(&heap->index, cell, key_for(span))) {
        struct block *hole = cell_first_fit(heap, cell, from, span);
        if (LIKELY(hole))
            return hole;
    }
    return NULL;
}

static ALWAYS_INLINE struct block *first_hole(const struct heap *heap, size_t span)
{
    return first_hole_from(heap, index_first(&heap->index, key_for(span)), NULL, span);
}

struct block *alloc_heap_find_hole(const struct heap *heap, const void *from, size_t span)
{
    if ((uintptr_t)from <= (uintptr_t)heap_first(heap))
        return first_hole(heap, span);
    if (heap_offset(heap, from) >= heap->indexed)
        return NULL;
    return first_hole_from(heap, cell_number(heap, from), from, span);
}

/* The block starts at the free one's start, or far enough into it to leave a hole. */
static ALWAYS_INLINE struct placement fit_into(struct block *from, size_t room, size_t span,
                                               size_t alignment)
{
    size_t lead = padding_to(block_payload(from), alignment);
    lead += lead == 0 || lead >= BLOCK_MIN_SPAN ? 0 : alignment;
    if (lead + span > room)
        return (struct placement){0};
    return (struct placement){from, block_at(from, lead), span_within(span, room - lead)};
}

static NEVER_INLINE struct placement first_aligned_fit(const struct heap *heap, size_t span,
                                                       size_t alignment)
{
    struct block *hole = first_hole(heap, span);
    for (int tries = 1; hole; tries++) {
        struct placement fit = fit_into(hole, block_span(hole), span, alignment);
        if (fit.from)
            return fit;
        size_t wanted = tries < ALIGNED_TRIES ? span : span_with_slack(span, alignment);
        hole = alloc_heap_find_hole(heap, hole + 1, wanted);
    }
    return fit_into(heap_top(heap), heap_free_end(heap), span, alignment);
}

struct placement alloc_heap_first_fit(const struct heap *heap, size_t span, size_t alignment)
{
    if (UNLIKELY(alignment > BLOCK_ALIGN))
        return first_aligned_fit(heap, span, alignment);
    struct block *hole = first_hole(heap, span);
    return hole ? fit_into(hole, block_span(hole), span, 1)
                : fit_into(heap_top(heap), heap_free_end(heap), span, 1);
}

/* The tables */

static NEVER_INLINE void start_tables(struct heap *heap)
{
    memset(heap->cells, 0, cells_for(heap->stale) * sizeof(struct cell));
    alloc_index_init(&heap->index, (char *)heap->cells + heap_cells_size(heap->capacity),
                     cells_for(heap->capacity), cells_for(heap->stale));
}

NEVER_INLINE void alloc_heap_index(struct heap *heap)
{
    if (!heap->index.level)
        start_tables(heap);
    alloc_index_extend(&heap->index, cells_for(heap->top));
    for (struct block *block = block_at(heap_first(heap), heap->indexed); block != heap_top(heap);
         block = block_next(block)) {
        if (UNLIKELY(block_span(block_verify(block)) - 1 >= offset_from(block, heap_top(heap))))
            alloc_fault(FAULT_HEADER, block_payload(block));
        cell_of(heap, block)->used |= cell_bit(heap, block);
    }
    heap->indexed = heap->top;
}

/* The first cell is left out, since the free block may start in it. */
void alloc_heap_tables_within(const struct heap *heap, struct extent range,
                              struct extent tables[HEAP_TABLES])
{
    size_t first = range.start / CELL_SIZE + 1;
    size_t end = range.end / CELL_SIZE;
    size_t keys = heap_cells_size(heap->capacity);
    tables[0] = (struct extent){first * sizeof(struct cell), end * sizeof(struct cell)};
    tables[1] = (struct extent){keys + first * sizeof(int32_t), keys + end * sizeof(int32_t)};
}

/* Split and merge */

static void set_top(struct heap *heap, struct block *top, unsigned flags)
{
    block_write(top, 0, flags);
    heap->top = heap_offset(heap, top);
}

void alloc_heap_lower_top(struct heap *heap, struct block *block, unsigned flags)
{
    if (heap_is_hole(heap, block))
        hole_remove(heap, block);
    set_top(heap, block, flags);
    heap->indexed = heap->top;
}

/* Makes a used block of the first `span` of `room` bytes, and a hole of any rest. */
static void split(struct heap *heap, struct block *block, size_t room, size_t span, unsigned flags)
{
    if (room != span)
        hole_insert(heap, block_at(block, span), room - span, 0);
    else
        block_set_flag(block_at(block, room), BLOCK_AFTER_FREE, false);
    block_write(block, span, flags);
    cell_of(heap, block)->used |= cell_bit(heap, block);
}

/* What an aligned block leaves before it is a hole, and the tables must know of all holes. */
static NEVER_INLINE void take_aligned_from_end(struct heap *heap, struct placement fit)
{
    size_t lead = offset_from(fit.from, fit.block);
    block_write(fit.from, lead, BLOCK_INTERNAL);
    alloc_heap_index(heap);
    heap_give(heap, fit.from);
}

void alloc_heap_take(struct heap *heap, struct placement fit)
{
    size_t room = hole_verify(block_verify(fit.from));
    size_t lead = offset_from(fit.from, fit.block);
    if (room == 0) {
        block_write(fit.block, fit.span, 0);
        set_top(heap, block_at(fit.block, fit.span), 0);
        if (UNLIKELY(lead != 0))
            take_aligned_from_end(heap, fit);
        return;
    }
    hole_remove(heap, fit.from);
    split(heap, fit.block, room - lead, fit.span, 0);
    if (UNLIKELY(lead != 0))
        hole_insert(heap, fit.from, lead, 0);
}

size_t alloc_heap_room(const struct heap *heap, struct block *block)
{
    struct block *next = block_next(block);
    size_t behind = span_if_hole(heap, next);
    return block_span(block) + (next == heap_top(heap) ? heap_free_end(heap) : behind);
}

void alloc_heap_resize(struct heap *heap, struct block *block, size_t span)
{
    struct block *next = block_next(block);
    size_t room = alloc_heap_room(heap, block);
    span = span_within(span, room);
    if (next == heap_top(heap)) {
        block_write(block, span, block_flags(block));
        set_top(heap, block_next(block), 0);
        alloc_index_extend(&heap->index, cells_for(heap->top));
        heap->indexed = heap->top;
        return;
    }
    if (room != block_span(block))
        hole_remove(heap, next);
    split(heap, block, room, span, block_flags(block));
}

/* Pointers from the program */

struct block *alloc_heap_covering(const struct heap *heap, const void *address)
{
    struct block *last = heap_first(heap) + offset_from(heap->base, address) / BLOCK_ALIGN;
    if (heap_offset(heap, last) >= heap->top)
        return heap_top(heap);
    uint64_t wanted = (cell_bit(heap, last) << 1) - 1;
    for (size_t cell = cell_number(heap, last);; cell--, wanted = UINT64_MAX) {
        uint64_t starts = heap->cells[cell].used;
        for (unsigned slots = cell_fits(&heap->cells[cell], 1); slots != 0; slots &= slots - 1)
            starts |= cell_bit(heap, cell_hole(heap, cell, slots));
        if ((starts & wanted) != 0) {
            size_t unit = (size_t)(63 - __builtin_clzll(starts & wanted));
            return block_at(heap_first(heap), cell * CELL_SIZE + unit * BLOCK_ALIGN);
        }
    }
}

enum fault alloc_heap_diagnose(const struct heap *heap, const void *payload)
{
    struct block *block = alloc_heap_covering(heap, payload);
    return block == heap_top(heap) || heap_is_hole(heap, block) ? FAULT_FREED : FAULT_INTERIOR;
}

size_t alloc_heap_largest_free(const struct heap *heap)
{
    size_t largest = key_span(heap->index.largest);
    if (heap->index.largest == KEY_MAX)
        for (struct block *hole = NULL; (hole = alloc_heap_find_hole(heap, hole, largest)); hole++)
            largest = block_span(hole);
    return max_size(largest, heap_free_end(heap) < BLOCK_MIN_SPAN ? 0 : heap_free_end(heap));
}
