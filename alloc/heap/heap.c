#include "heap/heap.h"

#include <string.h>

/* Holes tried for an aligned block before the search asks for one that is sure to do. */
#define ALIGNED_TRIES 32

/* The search */

/* The lowest block of at least `span` bytes among the free blocks `bits` of a cell, or NULL. */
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

/* The index names the lowest cell with a block that is large enough; its bitmap, the block. */
static ALWAYS_INLINE struct block *first_fit_from(const struct heap *heap, size_t cell, size_t span)
{
    for (; cell != INDEX_NONE; cell = alloc_index_next(&heap->index, cell, key_for(span))) {
        struct block *block = cell_first_fit(heap, cell, heap->cells[cell].free, span);
        if (LIKELY(block))
            return block;
    }
    return NULL;
}

static ALWAYS_INLINE struct block *first_fit(const struct heap *heap, size_t span)
{
    return first_fit_from(heap, index_first(&heap->index, key_for(span)), span);
}

struct block *alloc_heap_find(const struct heap *heap, struct block *after, size_t span)
{
    if (!after)
        return first_fit(heap, span);
    size_t cell = cell_number(heap, after);
    uint64_t above = -(cell_bit(heap, after) << 1);
    struct block *block = cell_first_fit(heap, cell, heap->cells[cell].free & above, span);
    if (block)
        return block;
    return first_fit_from(heap, alloc_index_next(&heap->index, cell, key_for(span)), span);
}

/* The free list */

/* Makes a free block. Its neighbours are both in use. */
static ALWAYS_INLINE void list_insert(struct heap *heap, struct block *block, size_t span,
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
 * Removes a free block of `span` bytes. Callers first insert what takes its place: the ancestors
 * that the two share then keep their maxima, and the update stops early.
 */
static ALWAYS_INLINE void list_remove(struct heap *heap, struct block *block, size_t span)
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

/* Split and merge */

/* Makes a used block of the first `span` of `room` bytes, and a free one of the rest if it can. */
static ALWAYS_INLINE void split(struct heap *heap, struct block *block, size_t room, size_t span,
                                unsigned flags)
{
    if (room - span >= BLOCK_MIN_SPAN) {
        list_insert(heap, block_at(block, span), room - span, 0);
    } else {
        span = room;
        block_set_flag(block_at(block, room), BLOCK_AFTER_FREE, false);
    }
    block_write(block, span, flags);
    cell_of(heap, block)->used |= cell_bit(heap, block);
}

/* The block that the boundary tag before `block` leads to. Aborts unless it leads back. */
static ALWAYS_INLINE struct block *free_before(const struct heap *heap, struct block *block)
{
    uint64_t span = *block_tag_before(block);
    if (LIKELY(span <= offset_from(heap_first(heap), block) && span % BLOCK_ALIGN == 0)) {
        struct block *before = (struct block *)((char *)block - span);
        if (LIKELY(heap_is_free(heap, before) && block_span(block_verify(before)) == span))
            return before;
    }
    alloc_fault(FAULT_LINK, block_tag_before(block));
}

/* The span of `block` if it is free, or 0. */
static ALWAYS_INLINE size_t span_if_free(const struct heap *heap, struct block *block)
{
    block_verify(block);
    return heap_is_free(heap, block) ? hole_verify(block) : 0;
}

void alloc_heap_give(struct heap *heap, struct block *block)
{
    struct block *next = block_next(block);
    size_t next_span = span_if_free(heap, next);
    cell_of(heap, block)->used &= ~cell_bit(heap, block);
    unsigned flags = 0;
    if (block_flags(block) & BLOCK_AFTER_FREE) {
        block = free_before(heap, block);
        hole_verify(block);
        flags = block_flags(block);
    } else if (!(block_flags(block) & BLOCK_INTERNAL)) {
        flags = BLOCK_HAS_CANARY;
    }
    if (flags)
        canary_write(block_payload(block));
    list_insert(heap, block, offset_from(block, next) + next_span, flags);
    if (next_span != 0)
        list_remove(heap, next, next_span);
}

/* How far into `hole` an aligned block starts: at 0, or far enough to leave a free block. */
static size_t aligned_lead(struct block *hole, size_t alignment)
{
    size_t lead = padding_to(block_payload(hole), alignment);
    return lead == 0 || lead >= BLOCK_MIN_SPAN ? lead : lead + alignment;
}

static NEVER_INLINE struct block *take_aligned(struct heap *heap, size_t span, size_t alignment)
{
    struct block *hole = alloc_heap_find(heap, NULL, span);
    for (int tries = 1; hole && aligned_lead(hole, alignment) + span > block_span(hole); tries++) {
        size_t wanted = tries < ALIGNED_TRIES ? span : span_with_slack(span, alignment);
        hole = alloc_heap_find(heap, hole, wanted);
    }
    if (!hole)
        return NULL;
    size_t room = hole_verify(hole);
    size_t lead = aligned_lead(hole, alignment);
    struct block *block = block_at(hole, lead);
    split(heap, block, room - lead, span, 0);
    list_remove(heap, hole, room);
    if (lead != 0)
        list_insert(heap, hole, lead, 0);
    return block;
}

struct block *alloc_heap_take(struct heap *heap, size_t span, size_t alignment)
{
    if (alignment > BLOCK_ALIGN)
        return take_aligned(heap, span, alignment);
    struct block *block = first_fit(heap, span);
    if (!block)
        return NULL;
    size_t room = hole_verify(block);
    split(heap, block, room, span, 0);
    list_remove(heap, block, room);
    return block;
}

bool alloc_heap_resize(struct heap *heap, struct block *block, size_t span)
{
    struct block *next = block_next(block);
    size_t next_span = span_if_free(heap, next);
    size_t room = block_span(block) + next_span;
    if (span > room)
        return false;
    if (next_span != 0) /* before the split, whose new header may land on this one */
        list_remove(heap, next, next_span);
    split(heap, block, room, span, block_flags(block));
    return true;
}

/* Pointers from the program */

struct block *alloc_heap_covering(const struct heap *heap, const void *address)
{
    struct block *last = heap_first(heap) + offset_from(heap->base, address) / BLOCK_ALIGN;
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
    return heap_is_free(heap, alloc_heap_covering(heap, payload)) ? FAULT_FREED : FAULT_INTERIOR;
}

struct block *alloc_heap_lookup(const struct heap *heap, void *payload)
{
    if (UNLIKELY((uintptr_t)payload % BLOCK_ALIGN != 0 || !heap_is_used(heap, block_of(payload))))
        alloc_fault(diagnose(heap, payload), payload);
    return block_verify(block_of(payload));
}

/* The heap as a whole */

size_t alloc_heap_bookkeeping(size_t capacity)
{
    size_t cells = cells_for(capacity);
    return alloc_index_bytes(cells) + cells * sizeof(struct cell);
}

void alloc_heap_init(struct heap *heap, void *bookkeeping, char *base, size_t capacity)
{
    size_t cells = cells_for(capacity);
    heap->base = base;
    heap->size = 0;
    heap->cells = (struct cell *)((char *)bookkeeping + alloc_index_bytes(cells));
    alloc_index_init(&heap->index, bookkeeping, cells);
    block_write(heap_end(heap), 0, 0);
}

void alloc_heap_extend(struct heap *heap, size_t span)
{
    struct block *added = block_verify(heap_end(heap));
    heap->size += span;
    alloc_index_extend(&heap->index, cells_for(heap->size));
    block_write(heap_end(heap), 0, 0);
    block_write(added, span, block_flags(added) | BLOCK_INTERNAL);
    alloc_heap_give(heap, added);
}

void alloc_heap_clear(struct heap *heap)
{
    memset(heap->cells, 0, cells_for(heap->size) * sizeof(struct cell));
    alloc_index_clear(&heap->index, cells_for(heap->size));
    heap->size = 0;
    block_write(heap_end(heap), 0, 0);
}

size_t alloc_heap_largest_free(const struct heap *heap)
{
    size_t largest = (size_t)index_largest(&heap->index) * BLOCK_ALIGN;
    if (key_for(largest) == INT32_MAX)
        for (struct block *block = NULL; (block = alloc_heap_find(heap, block, largest));)
            largest = block_span(block);
    return largest;
}

size_t alloc_heap_free_tail(const struct heap *heap)
{
    struct block *end = block_verify(heap_end(heap));
    return block_flags(end) & BLOCK_AFTER_FREE ? block_span(free_before(heap, end)) : 0;
}
