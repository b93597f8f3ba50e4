/*
 * Where long words stay until they are written. Each is put here once, right after the one before,
 * and its bucket holds only a reference. So it is not copied when the bucket is split, is not
 * searched for its end again, and leaves no gap at the end of a bucket's block.
 */
#ifndef WSORT_WORD_STORE_H
#define WSORT_WORD_STORE_H

#include "bucket/bucket.h"

/* A shorter word costs less to copy than to fetch from elsewhere. A longer one is few enough to the
 * block that it gets one of its own, which can be freed and spilled alone. */
#define SHORTEST_STORED ((size_t)128)
#define LONGEST_STORED (16 * KIB)

static inline bool word_is_for_store(struct word word)
{
    return word.size - SHORTEST_STORED <= LONGEST_STORED - SHORTEST_STORED;
}

/* All zero is an empty store. It belongs to one thread. */
struct word_store {
    struct chain blocks; /* `bytes` counts their capacity */
    char *at, *end;
};

/* Returns the copy, whose text is NULL for a failure. */
struct word word_store_add(struct job *job, struct word_store *store, struct word word);

/* Moves the blocks of `more`, and leaves that empty. */
void word_store_join(struct word_store *store, struct word_store *more);

void word_store_free(struct job *job, struct word_store *store);

/* The references in a block of the REFERENCED form. */
static inline const struct word *block_references(const struct word_block *block, size_t *count)
{
    *count = block->size / sizeof(struct word);
    return (const struct word *)block->text;
}

#endif
