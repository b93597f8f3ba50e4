/*
 * A cell: what a heap's tables know of the blocks that start in 1 KiB of it, or 64 units.
 *
 * A hole and the used block behind it take at least 4 units, so at most one hole starts in each
 * slot of 4 units. A slot has one byte, its mark, which is 0 if no hole starts there:
 *
 *     | 6 bits: the hole's span in units, or 63 if more | 2 bits: where in the slot it starts |
 *
 * So marks are in the order of their spans, and the 16 of a cell are searched as one vector.
 */
#ifndef ALLOC_CELL_H
#define ALLOC_CELL_H

#include "heap/block.h"

#define CELL_SLOTS ((size_t)16)
#define SLOT_UNITS ((size_t)4)
#define SLOT_SIZE (SLOT_UNITS * BLOCK_ALIGN)
#define CELL_SIZE (CELL_SLOTS * SLOT_SIZE)

/* Marks tell smaller spans exactly. A hole this large is the last and the largest of its cell. */
#define MARK_MAX_SPAN (63 * BLOCK_ALIGN)

_Static_assert(SLOT_SIZE <= 2 * BLOCK_MIN_SPAN, "no two holes start in one slot");

struct cell {
    uint8_t marks[CELL_SLOTS];
    uint64_t used; /* a bit for each unit at which a used block starts */
};

/* In these two, `offset` is a block's offset in its heap. */
static inline size_t slot_at(size_t offset)
{
    return offset % CELL_SIZE / SLOT_SIZE;
}

static inline unsigned mark_for(size_t span, size_t offset)
{
    return (unsigned)(min_size(span, MARK_MAX_SPAN) / BLOCK_ALIGN * SLOT_UNITS +
                      offset / BLOCK_ALIGN % SLOT_UNITS);
}

static inline size_t mark_span(unsigned mark)
{
    return mark / SLOT_UNITS * BLOCK_ALIGN;
}

/* The offset of the hole in its slot. */
static inline size_t mark_offset(unsigned mark)
{
    return mark % SLOT_UNITS * BLOCK_ALIGN;
}

/* The operations on a cell's marks: in portable C, and the same in SSE2. */

/* Bit i is set if marks[i] >= mark. */
static inline unsigned cell_fits_portable(const struct cell *cell, unsigned mark)
{
    unsigned fits = 0;
    for (size_t slot = 0; slot < CELL_SLOTS; slot++)
        fits |= (unsigned)(cell->marks[slot] >= mark) << slot;
    return fits;
}

static inline unsigned cell_largest_portable(const struct cell *cell)
{
    unsigned largest = 0;
    for (size_t slot = 0; slot < CELL_SLOTS; slot++)
        largest = cell->marks[slot] > largest ? cell->marks[slot] : largest;
    return largest;
}

static inline void cell_set_portable(struct cell *cell, size_t slot, unsigned mark)
{
    cell->marks[slot] = (uint8_t)mark;
}

#ifdef __SSE2__
#include <emmintrin.h>

static inline __m128i cell_marks(const struct cell *cell)
{
    return _mm_loadu_si128((const __m128i *)cell->marks);
}

static inline unsigned cell_fits(const struct cell *cell, unsigned mark)
{
    __m128i least = _mm_set1_epi8((char)mark);
    return (unsigned)_mm_movemask_epi8(
        _mm_cmpeq_epi8(_mm_min_epu8(cell_marks(cell), least), least));
}

static inline unsigned cell_largest(const struct cell *cell)
{
    __m128i marks = cell_marks(cell);
    marks = _mm_max_epu8(marks, _mm_srli_si128(marks, 8));
    marks = _mm_max_epu8(marks, _mm_srli_si128(marks, 4));
    marks = _mm_max_epu8(marks, _mm_srli_si128(marks, 2));
    marks = _mm_max_epu8(marks, _mm_srli_si128(marks, 1));
    return (uint8_t)_mm_cvtsi128_si32(marks);
}

/* Stores a whole vector: a vector load that follows a narrower store has to wait for it. */
static inline void cell_set(struct cell *cell, size_t slot, unsigned mark)
{
    static _Alignas(2 * CELL_SLOTS) const uint8_t masks[2 * CELL_SLOTS] = {[CELL_SLOTS] = 0xff};
    __m128i lane = _mm_loadu_si128((const __m128i *)(masks + CELL_SLOTS - slot));
    _mm_storeu_si128((__m128i *)cell->marks,
                     _mm_or_si128(_mm_andnot_si128(lane, cell_marks(cell)),
                                  _mm_and_si128(lane, _mm_set1_epi8((char)mark))));
}
#else
#define cell_fits cell_fits_portable
#define cell_largest cell_largest_portable
#define cell_set cell_set_portable
#endif

#endif
