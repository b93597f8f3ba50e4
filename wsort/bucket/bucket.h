/* A bucket holds, in no order, the records of one contiguous range of the sorted output. */
#ifndef WSORT_BUCKET_H
#define WSORT_BUCKET_H

#include "bucket/block.h"

/* The sorter's indices have 16 bits. */
enum { BUCKET_MOST_WORDS = 1 << 16 };

/* Blocks of records, in memory or spilled. */
struct chain {
    struct block *first, *last;
    struct extent spilled; /* the extent spilled last, which links to the earlier ones */
    uint64_t words, bytes;
    bool has_copies, has_exclusions;
};

/* The common prefix of a bucket's words. It has room for any word of up to 100 bytes, in whole
 * 32-byte steps of word_copy, and so needs no SLACK. */
struct prefix {
    size_t size;
    char text[128];
};

static inline struct word prefix_word(const struct prefix *prefix)
{
    return (struct word){prefix->text, prefix->size};
}

/* In the order of bytes, a bucket's blocks hold the words without the prefix, which saves memory
 * and the time to touch it. */
struct bucket {
    struct chain chain;
    size_t shared;  /* bytes in which its words past the prefix, or its prefix keys, all agree */
    size_t settled; /* leading keys of the order in which all its records are equal */
    bool uniform;   /* all its records are known to be equal in the order */
    bool one_group; /* or at least in the order's grouping keys */
    struct prefix prefix;
};

static inline bool bucket_is_spilled(const struct bucket *bucket)
{
    return bucket->chain.spilled.size > 0;
}

/* Returns whether --without leaves out all that the bucket holds. */
static inline bool bucket_is_excluded(const struct bucket *bucket)
{
    return bucket->chain.has_exclusions && (bucket->uniform || bucket->one_group);
}

/* Returns whether the bucket must be split before it can be sorted. */
bool bucket_is_oversized(const struct job *job, const struct order *order,
                         const struct bucket *bucket);

/* Adds the counts of `more` to those of `chain`. */
void chain_count(struct chain *chain, const struct chain *more);

/* Moves the blocks of `more` to the end of `chain`. */
void chain_join(struct chain *chain, struct chain *more);

/* Unlinks the first block, or returns NULL. The counts stay as they were. */
struct block *chain_take(struct chain *chain);

void bucket_free(struct job *job, struct bucket *bucket);

#endif
