#include "heap/heap.h"

#include <string.h>

/* Holes tried for an aligned block before the search asks for one that is sure to do. */
#define ALIGNED_TRIES 32

/* The search */

/* The lowest block of at least `span` bytes among the holes `bits` of a cell, or NULL. */
static ALWAYS_INLINE struct block *cell_first_fit(const struct heap *heap, size_t cell,
                                                  uint64_t bits, size_t span)
{
    for (; bits != 0; bits &= bits - 1) {
        struct block *block = block_verify(cell_block(heap, cell, bits));
        if (block_span(block) >= span)
            return block;
    }
    return NULL;
}

/* The index names the lowest cell with a hole that is large enough; its bitmap, the hole. */
static ALWAYS_INLINE struct block *first_hole_from(const struct heap *heap, size_t cell,
                                                   size_t span)
{
    for (; cell != INDEX_NONE; cell = alloc_index_next(&heap->index, cell, key_for(span))) {
        struct block *block = cell_first_fit(heap, cell, heap->cells[cell].free, span);
        if (LIKELY(block))
            return block;
    }
    return NULL;
}

static ALWAYS_INLINE struct block *first_hole(const struct heap *heap, size_t span)
{
    if (!heap->index.level)
        return NULL;
    return first_hole_from(heap, index_first(&heap->index, key_for(span)), span);
}

struct block *alloc_heap_find_hole(const struct heap *heap, const void *from, size_t span)
{
    if ((uintptr_t)from <= (uintptr_t)heap_first(heap))
        return first_hole(heap, span);
    if (heap_offset(heap, from) >= heap->indexed)
        return NULL;
    size_t cell = cell_number(heap, from);
    struct block *block =
        cell_first_fit(heap, cell, heap->cells[cell].free & -cell_bit(heap, from), span);
    if (block)
        return block;
    return first_hole_from(heap, alloc_index_next(&heap->index, cell, key_for(span)), span);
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

/* The holes */

/* Makes a hole. Its neighbours are both in use. */
static ALWAYS_INLINE void hole_insert(struct heap *heap, struct block *block, size_t span,
                                      unsigned flags)
{
    struct block *next = block_at(block, span);
    block_write(block, span, flags);
    *block_tag_before(next) = span;
    block_set_flag(next, BLOCK_AFTER_FREE, true);
    cell_of(heap, block)->free |= cell_bit(heap, block);
    index_raise(&heap->index, cell_number(heap, block), key_for(span));
}

/*
 * Removes a hole of `span` bytes. Callers first insert what takes its place: the ancestors that the
 * two share then keep their maxima, and the update stops early.
 */
static ALWAYS_INLINE void hole_remove(struct heap *heap, struct block *block, size_t span)
{
    size_t cell = cell_number(heap, block);
    uint64_t bits = heap->cells[cell].free &= ~cell_bit(heap, block);
    if (index_key(&heap->index, cell) != key_for(span))
        return;
    size_t largest = 0;
    for (; bits != 0; bits &= bits - 1)
        largest = max_size(largest, block_span(block_verify(cell_block(heap, cell, bits))));
    index_lower(&heap->index, cell, key_for(largest));
}

/* The tables */

static NEVER_INLINE void start_tables(struct heap *heap)
{
    size_t cells = cells_for(heap->capacity);
    memset(heap->cells, 0, cells_for(heap->stale) * sizeof(struct cell));
    alloc_index_init(&heap->index, heap->cells + cells, cells, cells_for(heap->stale));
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
    size_t keys = cells_for(heap->capacity) * sizeof(struct cell);
    tables[0] = (struct extent){first * sizeof(struct cell), end * sizeof(struct cell)};
    tables[1] = (struct extent){keys + first * sizeof(int32_t), keys + end * sizeof(int32_t)};
}

/* Split and merge */

static void set_top(struct heap *heap, struct block *top, unsigned flags)
{
    block_write(top, 0, flags);
    heap->top = heap_offset(heap, top);
}

/* Makes a used block of the first `span` of `room` bytes, and a hole of any rest. */
static ALWAYS_INLINE void split(struct heap *heap, struct block *block, size_t room, size_t span,
                                unsigned flags)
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
    alloc_heap_give(heap, fit.from);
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
    split(heap, fit.block, room - lead, fit.span, 0);
    hole_remove(heap, fit.from, room);
    if (UNLIKELY(lead != 0))
        hole_insert(heap, fit.from, lead, 0);
}

/* The hole that the boundary tag before `block` leads to. Aborts unless it leads back. */
static ALWAYS_INLINE struct block *hole_before(const struct heap *heap, struct block *block)
{
    uint64_t span = *block_tag_before(block);
    if (LIKELY(span <= heap_offset(heap, block) && span % BLOCK_ALIGN == 0)) {
        struct block *before = (struct block *)((char *)block - span);
        if (LIKELY(heap_is_hole(heap, before) && block_span(block_verify(before)) == span))
            return before;
    }
    alloc_fault(FAULT_LINK, block_tag_before(block));
}

/* The span of `block` if it is a hole, or else 0. It is about to be swallowed if it is free. */
static ALWAYS_INLINE size_t span_if_hole(const struct heap *heap, struct block *block)
{
    block_verify(block);
    return block == heap_top(heap) || heap_is_hole(heap, block) ? hole_verify(block) : 0;
}

void alloc_heap_give(struct heap *heap, struct block *block)
{
    struct block *next = block_next(block);
    size_t next_span = span_if_hole(heap, next);
    cell_of(heap, block)->used &= ~cell_bit(heap, block);
    unsigned flags = block_flags(block) & BLOCK_INTERNAL ? 0 : BLOCK_HAS_CANARY;
    size_t span_before = 0;
    if (block_flags(block) & BLOCK_AFTER_FREE) {
        block = hole_before(heap, block);
        span_before = hole_verify(block);
        flags = block_flags(block);
    }
    if (flags)
        canary_write(block_payload(block));
    if (UNLIKELY(next == heap_top(heap))) {
        if (span_before != 0)
            hole_remove(heap, block, span_before);
        set_top(heap, block, flags);
        heap->indexed = heap->top;
        return;
    }
    hole_insert(heap, block, offset_from(block, next) + next_span, flags);
    if (next_span != 0)
        hole_remove(heap, next, next_span);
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
    if (room != block_span(block)) /* before the split, whose new header may land on this one */
        hole_remove(heap, next, block_span(next));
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
        uint64_t bits = (heap->cells[cell].free | heap->cells[cell].used) & wanted;
        if (bits != 0)
            return cell_block(heap, cell, (uint64_t)1 << (63 - __builtin_clzll(bits)));
    }
}

/* Why no used block has its payload at `payload`. */
static enum fault diagnose(const struct heap *heap, const void *payload)
{
    struct block *block = alloc_heap_covering(heap, payload);
    return block == heap_top(heap) || heap_is_hole(heap, block) ? FAULT_FREED : FAULT_INTERIOR;
}

struct block *alloc_heap_lookup(struct heap *heap, void *payload)
{
    if (UNLIKELY(heap->indexed != heap->top))
        alloc_heap_index(heap);
    struct block *block = block_of(payload);
    if (UNLIKELY((uintptr_t)payload % BLOCK_ALIGN != 0 || heap_offset(heap, block) >= heap->top ||
                 !(cell_of(heap, block)->used & cell_bit(heap, block))))
        alloc_fault(diagnose(heap, payload), payload);
    return block_verify(block);
}

size_t alloc_heap_largest_free(const struct heap *heap)
{
    size_t largest = heap->index.level ? (size_t)index_largest(&heap->index) * BLOCK_ALIGN : 0;
    if (key_for(largest) == INT32_MAX)
        for (struct block *hole = NULL; (hole = alloc_heap_find_hole(heap, hole, largest)); hole++)
            largest = block_span(hole);
    return max_size(largest, heap_free_end(heap) < BLOCK_MIN_SPAN ? 0 : heap_free_end(heap));
}
