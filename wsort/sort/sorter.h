/*
 * The sort stage: sorts the words of a bucket without moving them.
 *
 * It sorts an array of entries, each six bytes of a word and the word's index, as plain numbers.
 * Entries that tie get the next six bytes and are sorted again, until no tie is left. A bitmap
 * tracks the ties, so each round is three tight loops over the whole bucket and not a recursion
 * through thousands of tiny groups.
 */
#ifndef WSORT_SORTER_H
#define WSORT_SORTER_H

#include "bucket/bucket.h"

/* One worker's arrays, which it reuses for each bucket. To start, set `job` and zero the rest. */
struct sorter {
    struct job *job;
    size_t capacity, count;
    size_t plain;       /* the words from this index on are counted words, */
    size_t included;    /* and those from this one on are excluded words */
    struct word *words; /* one block with the arrays below */
    uint64_t *entries, *scratch;
    uint64_t *tied;  /* bit i: entries i and i + 1 are still to be told apart */
    uint16_t *edges; /* the first and the last entry of each run of ties */
};

/* Lists the words of a bucket that is in memory and not oversized, and sorts them. */
bool sorter_sort_bucket(struct sorter *sorter, const struct bucket *bucket);

void sorter_free(struct sorter *sorter);

static inline size_t sorter_index(const struct sorter *sorter, size_t rank)
{
    return (size_t)(sorter->entries[rank] & ENTRY_INDEX_MASK);
}

static inline struct word sorter_word(const struct sorter *sorter, size_t rank)
{
    return sorter->words[sorter_index(sorter, rank)];
}

static inline uint64_t sorter_copies(const struct sorter *sorter, size_t rank)
{
    size_t index = sorter_index(sorter, rank);
    if (index < sorter->plain)
        return 1;
    return index < sorter->included ? counted_copies(sorter->words[index].text) : EXCLUDED_COPIES;
}

/* Returns whether the word of the next rank is equal to this one. */
static inline bool sorter_repeats(const struct sorter *sorter, size_t rank)
{
    return rank + 1 < sorter->count &&
           words_equal(sorter_word(sorter, rank), sorter_word(sorter, rank + 1));
}

#endif
