/* The sizes of small blocks: 16 bytes apart up to 128, and then four to each doubling. */
#ifndef ALLOC_SIZE_CLASS_H
#define ALLOC_SIZE_CLASS_H

#include "heap/block.h"

#define SMALL_MAX (32 * KIB)
#define SIZE_CLASSES 40

/* By size in units of 16 bytes: one load, where computing the class takes eight instructions. */
extern __attribute__((
    visibility("hidden"))) unsigned char alloc_size_classes[SMALL_MAX / BLOCK_ALIGN + 1];

/* Fills the table. Called under the registry's lock, before each thread heap is made. */
void alloc_size_classes_init(void);

/* `size` is 0 to SMALL_MAX. */
static inline size_t size_class_of(size_t size)
{
    return alloc_size_classes[(size + BLOCK_ALIGN - 1) / BLOCK_ALIGN];
}

/* A size whose class has only blocks of that alignment, a power of two: the class of a multiple of
 * it is a multiple too, and runs start on a chunk. The caller has ruled out overflow. */
static inline size_t size_for_alignment(size_t size, size_t alignment)
{
    return round_up(max_size(size, 1), alignment);
}

static inline size_t size_of_class(size_t size_class)
{
    size_t shift = size_class < 4 ? 0 : size_class / 4 - 1;
    return ((size_class - 4 * shift + 1) << shift) * BLOCK_ALIGN;
}

#endif
