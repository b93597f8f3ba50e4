/* A heap's consistency check. It trusts nothing in a header, and never aborts. */
#include "heap/heap.h"

static const char *check_hole(struct block *hole)
{
    if (block_flags(hole) & BLOCK_AFTER_FREE)
        return "two free blocks are neighbours";
    if (*block_tag_before(block_next(hole)) != block_span(hole))
        return "a free block's boundary tag is overwritten";
    return hole_canary_is_intact(hole) ? NULL : "a free block's seal is overwritten";
}

static const char *check_blocks(const struct heap *heap, size_t *count, size_t *in_use)
{
    bool after_free = false;
    for (struct block *block = heap_first(heap);; block = block_next(block)) {
        if (!block_is_intact(block))
            return "a block's header is overwritten";
        if (((block_flags(block) & BLOCK_AFTER_FREE) != 0) != after_free)
            return "a header is wrong about the block before it";
        if (block == heap_top(heap))
            return hole_canary_is_intact(block) ? NULL : "a free block's seal is overwritten";

        size_t span = block_span(block);
        bool is_free = heap_is_hole(heap, block);
        if (span < BLOCK_MIN_SPAN || span > offset_from(block, heap_top(heap)))
            return "a block has an impossible size";
        bool indexed = heap_offset(heap, block) < heap->indexed;
        if (indexed && is_free == ((cell_of(heap, block)->used & cell_bit(heap, block)) != 0))
            return "a block is not marked as either free or used";
        const char *problem = is_free ? check_hole(block) : NULL;
        if (problem)
            return problem;
        *count += indexed;
        *in_use += is_free ? 0 : span;
        after_free = is_free;
    }
}

static const char *check_cells(const struct heap *heap, size_t blocks)
{
    size_t cells = cells_for(heap->indexed);
    size_t marks = 0;
    for (size_t cell = 0; cell < cells; cell++)
        marks += (size_t)(__builtin_popcount(cell_fits(&heap->cells[cell], 1)) +
                          __builtin_popcountll(heap->cells[cell].used));
    if (marks != blocks)
        return "a bitmap marks a block that does not exist";

    for (size_t cell = 0; cell < cells; cell++) {
        int32_t largest = 0;
        for (unsigned slots = cell_fits(&heap->cells[cell], 1); slots != 0; slots &= slots - 1) {
            const struct block *hole = cell_hole(heap, cell, slots);
            if (heap->cells[cell].marks[slot_at(heap_offset(heap, hole))] !=
                mark_for(block_span(hole), heap_offset(heap, hole)))
                return "the index disagrees with the free blocks";
            largest = max_key(largest, key_for(block_span(hole)));
        }
        if (index_key(&heap->index, cell) != largest)
            return "the index disagrees with the free blocks";
    }
    return alloc_index_is_sound(&heap->index, cells) ? NULL : "the index has a wrong maximum";
}

const char *alloc_heap_check(const struct heap *heap, size_t *in_use)
{
    size_t blocks = 0;
    const char *problem = check_blocks(heap, &blocks, in_use);
    return problem || !heap->index.level ? problem : check_cells(heap, blocks);
}
