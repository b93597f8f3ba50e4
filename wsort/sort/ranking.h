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
    bool had_runs;     /* the last things were merged, so entering the next may be in vain */

    /* The rest is private. */
    const struct kernel *kernel;
    unsigned index_bits;
    bool all_tied; /* nothing has been sorted yet, and `indices` is not filled in */
    bool entered;  /* the entries of the first two rounds have been made */
    /* For each number of bytes that a string has left, the bits that they fill in this entry and in
     * the next. The rest is 0, so an entry whose last byte is 0 needs no further round. */
    uint64_t filled[2][SIZE_ROWS];
    uint64_t *entries, *scratch, *sorted;
    uint64_t *seconds; /* by index: the entries for the second round */
    uint16_t *ranks;   /* that the packed entries stand for */
    uint32_t *bounds;  /* of their groups */
    uint64_t *open;    /* bit i: entries i and i + 1 need another round */
    uint64_t *equal;   /* what `tied` will be */
};

/* Returns the memory that so many things need, which is a multiple of 8. */
size_t ranking_memory(size_t capacity);

void ranking_open(struct ranking *ranking, const struct kernel *kernel, void *memory,
                  size_t capacity);

/* Starts with so many things, all tied. */
void ranking_start(struct ranking *ranking, size_t count);

static inline size_t entry_bytes(unsigned index_bits)
{
    return (ENTRY_BITS - index_bits) / 8;
}

static inline uint64_t load_entry_bytes(const char *text)
{
    return __builtin_bswap64(load_little(text)) >> (64 - ENTRY_BITS);
}

/* Most strings need two rounds, whose entries are cheapest to make while a string is at hand. A
 * caller who has each at hand may enter them all, without their shared bytes, before the first
 * refinement. None may hold a 0. */
struct entering {
    uint64_t *entries, *seconds;
    const uint64_t (*filled)[SIZE_ROWS];
    size_t bytes;
};

static inline struct entering ranking_begin_entering(struct ranking *ranking)
{
    ranking->entered = true;
    return (struct entering){ranking->entries, ranking->seconds, (void *)ranking->filled,
                             entry_bytes(ranking->index_bits)};
}

static inline void ranking_enter(struct entering to, size_t index, struct word string)
{
    size_t left = size_row(string.size);
    to.entries[index] = (load_entry_bytes(string.text) & to.filled[0][left]) + ENTRY_BIAS + index;
    to.seconds[index] =
        (load_entry_bytes(string.text + to.bytes) & to.filled[1][left]) + ENTRY_BIAS + index;
}

/* Forgets all ranks from `count` on. */
void ranking_truncate(struct ranking *ranking, size_t count);

/* Lists the index of everything that is tied, and returns their number. */
size_t ranking_list_tied(const struct ranking *ranking, uint16_t *indices);

/* What a refinement can do without. */
struct leeway {
    size_t shared; /* the strings agree in so many bytes */
    bool no_zeros; /* none holds a 0 */
    bool no_ties;  /* nobody will look at `tied` afterwards */
};

/* Sorts each group of tied things by their strings. It reads no other thing's string. */
void ranking_refine(struct ranking *ranking, const struct word *strings, struct leeway leeway);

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
