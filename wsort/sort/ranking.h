/*
 * Orders the indices of up to 65,536 things by one byte string each, and then, where those are
 * equal, by the next strings that it is given.
 *
 * It sorts entries, each six bytes of a string and its index, as plain numbers. Those that tie are
 * packed together, get the next six bytes and are sorted again, until no tie is left. So each round
 * is three tight loops over the whole bucket, and not a recursion through thousands of tiny groups.
 */
#ifndef WSORT_RANKING_H
#define WSORT_RANKING_H

#include "base/word.h"
#include "kernel/kernel.h"

struct ranking {
    size_t count;
    uint16_t *indices; /* by rank */
    uint64_t *tied;    /* bit i: ranks i and i + 1 have been equal so far */

    /* The rest is private. */
    const struct kernel *kernel;
    unsigned index_bits;
    bool all_tied;  /* nothing has been sorted yet, and `indices` is not filled in */
    bool has_zeros; /* some string has had a 0 that could pass for padding */
    uint64_t *entries, *scratch, *sorted;
    uint16_t *ranks;  /* that the packed entries stand for */
    uint32_t *bounds; /* of their groups */
    uint64_t *open;   /* bit i: entries i and i + 1 need another round */
    uint64_t *equal;  /* what `tied` will be */
};

/* Returns the memory that so many things need, which is a multiple of 8. */
size_t ranking_memory(size_t capacity);

void ranking_open(struct ranking *ranking, const struct kernel *kernel, void *memory,
                  size_t capacity);

/* Starts with so many things, all tied. */
void ranking_start(struct ranking *ranking, size_t count);

/* Forgets all ranks from `count` on. */
void ranking_truncate(struct ranking *ranking, size_t count);

/* Lists the index of everything that is tied, and returns their number. */
size_t ranking_list_tied(const struct ranking *ranking, uint16_t *indices);

/* Sorts each group of tied things by their strings, which agree in their first `shared` bytes. It
 * reads no other thing's string. */
void ranking_refine(struct ranking *ranking, const struct word *strings, size_t shared);

static inline size_t bitmap_length(size_t bits)
{
    return bits / 64 + 1;
}

static inline bool bitmap_has(const uint64_t *bitmap, size_t bit)
{
    return bitmap[bit / 64] >> bit % 64 & 1;
}

static inline void bitmap_put(uint64_t *bitmap, size_t bit, bool value)
{
    bitmap[bit / 64] = (bitmap[bit / 64] & ~((uint64_t)1 << bit % 64)) | (uint64_t)value
                                                                             << bit % 64;
}

#endif
