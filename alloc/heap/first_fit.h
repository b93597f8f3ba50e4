/*
 * First fit: finding a hole, cutting a block from it, and merging a freed block with its
 * neighbours. These are inline because every call but a bump goes through them.
 *
 * The search is a chain of dependent loads. A mispredicted branch on its result would keep the
 * processor from going on with the program meanwhile, so taking a hole avoids such branches.
 */
#ifndef ALLOC_FIRST_FIT_H
#define ALLOC_FIRST_FIT_H

#include "heap/heap.h"

struct hole {
    struct block *block;
    size_t span;
};

/*
 * The lowest hole of at least `span` bytes, in a heap that has one. The index names the lowest cell
 * with a hole that is large enough, and the cell's marks name the hole. Its span comes from the
 * tables too, since its header is seldom in the cache. `span` has a key below KEY_MAX.
 */
static ALWAYS_INLINE struct hole heap_first_hole(const struct heap *heap, size_t span)
{
    size_t cell = index_descend(&heap->index, heap->index.height, 0, key_for(span));
    unsigned slots = cell_fits(&heap->cells[cell], mark_for(span, 0));
    struct block *block = block_verify(cell_hole(heap, cell, slots));
    size_t marked = mark_span(heap->cells[cell].marks[(unsigned)__builtin_ctz(slots)]);
    int32_t key = index_key(&heap->index, cell);
    if (UNLIKELY(key == KEY_MAX))
        return (struct hole){block, block_span(block)};
    return (struct hole){block, choose(marked == MARK_MAX_SPAN, key_span(key), marked)};
}

static ALWAYS_INLINE void heap_set_mark(struct heap *heap, const struct block *block, unsigned mark)
{
    cell_set(cell_of(heap, block), slot_at(heap_offset(heap, block)), mark);
}

/* Makes a hole. Its neighbours are both in use. */
static ALWAYS_INLINE void hole_insert(struct heap *heap, struct block *block, size_t span,
                                      unsigned flags)
{
    struct block *next = block_at(block, span);
    heap_set_mark(heap, block, mark_for(span, heap_offset(heap, block)));
    index_raise(&heap->index, cell_number(heap, block), key_for(span));
    block_write(block, span, flags);
    *block_tag_before(next) = span;
    block_set_flag(next, BLOCK_AFTER_FREE, true);
}

/* Gives a cell the key of its largest hole, which is `large` if that is too large for its mark. */
static ALWAYS_INLINE void update_key(struct heap *heap, size_t cell, int32_t large)
{
    size_t largest = mark_span(cell_largest(&heap->cells[cell]));
    index_set(&heap->index, cell,
              (int32_t)choose(largest == MARK_MAX_SPAN, large, cell_key_for(largest)));
}

/* Comes before the insertion of whatever takes the hole's place, which may be in the same slot. */
static ALWAYS_INLINE void hole_remove(struct heap *heap, struct block *block)
{
    size_t cell = cell_number(heap, block);
    heap_set_mark(heap, block, 0);
    update_key(heap, cell, index_key(&heap->index, cell));
}

/*
 * Makes a used block of a hole's first `span` bytes, as span_within allows them, and a hole of the
 * rest. A rest of 0 bytes is put at the block's own address, where it leaves no trace.
 */
static ALWAYS_INLINE void heap_take_hole(struct heap *heap, struct hole hole, size_t span)
{
    struct block *block = hole.block;
    struct block *next = block_at(block, hole.span);
    size_t left = hole.span - span;
    struct block *rest = block_at(block, choose(left != 0, span, 0));
    size_t cell = cell_number(heap, block);
    hole_verify(block);

    heap->cells[cell].used |= cell_bit(heap, block);
    heap_set_mark(heap, block, 0);
    heap_set_mark(heap, rest, choose(left != 0, mark_for(left, heap_offset(heap, rest)), 0));
    update_key(
        heap, cell,
        (int32_t)choose(hole.span >= MARK_MAX_SPAN, key_for(left), index_key(&heap->index, cell)));
    if (cell_number(heap, rest) != cell)
        index_raise(&heap->index, cell_number(heap, rest), key_for(left));

    block_write(rest, left, 0);
    *block_tag_before(next) = left;
    block_set_flag(next, BLOCK_AFTER_FREE, left != 0);
    block_write(block, span, 0);
}

/* The used block at `payload`, an address within the heap. Aborts if there is none. */
static ALWAYS_INLINE struct block *heap_lookup(struct heap *heap, void *payload)
{
    if (UNLIKELY(heap->indexed != heap->top))
        alloc_heap_index(heap);
    struct block *block = block_of(payload);
    if (UNLIKELY((uintptr_t)payload % BLOCK_ALIGN != 0 || heap_offset(heap, block) >= heap->top ||
                 !(cell_of(heap, block)->used & cell_bit(heap, block))))
        alloc_fault(alloc_heap_diagnose(heap, payload), payload);
    return block_verify(block);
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
    return cell_of(heap, block)->used & cell_bit(heap, block) ? 0 : hole_verify(block);
}

/* A free needs the block's neighbours, but learns where they are only from its header. Those of a
 * small block can be on their way to the cache meanwhile. Any address will do. */
static ALWAYS_INLINE void prefetch_neighbours(const void *payload)
{
    uintptr_t header = (uintptr_t)payload - BLOCK_HEADER;
    __builtin_prefetch((const void *)(header - CACHE_LINE));
    __builtin_prefetch((const void *)(header + CACHE_LINE));
    __builtin_prefetch((const void *)(header + 2 * CACHE_LINE));
}

/* Frees a used block. The tables are up to date. */
static ALWAYS_INLINE void heap_give(struct heap *heap, struct block *block)
{
    struct block *next = block_next(block);
    size_t next_span = span_if_hole(heap, next);
    cell_of(heap, block)->used &= ~cell_bit(heap, block);
    unsigned flags = block_flags(block) & BLOCK_INTERNAL ? 0 : BLOCK_HAS_CANARY;
    if (block_flags(block) & BLOCK_AFTER_FREE) {
        block = hole_before(heap, block);
        hole_verify(block);
        flags = block_flags(block);
    }
    if (flags)
        canary_write(block_payload(block));
    if (UNLIKELY(next == heap_top(heap))) {
        alloc_heap_lower_top(heap, block, flags);
        return;
    }
    /* Within one cell, the merged hole's key replaces that of the hole that it swallows. */
    if (next_span != 0 && cell_number(heap, next) != cell_number(heap, block))
        hole_remove(heap, next);
    else if (next_span != 0)
        heap_set_mark(heap, next, 0);
    hole_insert(heap, block, offset_from(block, next) + next_span, flags);
}

#endif
