/*
 * Tells where a prefix key must go on: behind the parts behind which some splitter goes on.
 *
 * The weights of a collated field do not settle its place, so a splitter can go on only with the
 * field's rank. The table holds the fields that splitters have for those weights, in strcoll's
 * order, and any other field is ranked among them. That is how a column with few values is split.
 */
#ifndef WSORT_RANKS_H
#define WSORT_RANKS_H

#include "order/field.h"

enum { RANKS_HASH_BITS = 16 };

/* All zero is an empty table. Any number of threads may look things up in it. */
struct ranks {
    uint64_t *filter;             /* a bit for the hash of each part */
    struct equal_weights **slots; /* a hash table with chains */
};

static inline size_t ranks_hash(struct word part)
{
    size_t last = part.size - size_min(part.size, 8);
    uint64_t ends = load_padded(part.text, part.size) * 0x2545f4914f6cdd1d +
                    load_padded(part.text + last, part.size);
    return (size_t)((ends + part.size) * 0x9e3779b97f4a7c15 >> (64 - RANKS_HASH_BITS));
}

/* It may also be true of a part that was never added, which only makes a key longer than needed. */
static inline bool ranks_have(const struct ranks *ranks, struct word part)
{
    size_t hash = ranks_hash(part);
    return ranks->filter && ranks->filter[hash / 64] >> hash % 64 & 1;
}

/* One worker's memory of the ranks of short fields, so that strcoll sees each about once. It is
 * only for a table that no longer changes. Free it with job_free. */
struct rank_cache *rank_cache_new(struct job *job);

/* Returns 2i + 2 for a field that collates as equal to the ith of those with the same weights, and
 * 2i + 1 for one just before that. ranks_have must be true of the weights. `cache` may be NULL. */
size_t ranks_find(const struct ranks *ranks, struct rank_cache *cache, struct buffer scratch[2],
                  const struct order *order, const struct sort_key *key, struct word weights,
                  struct word field);

static inline bool rank_is_exact(size_t rank)
{
    return rank % 2 == 0;
}

bool ranks_add_part(struct job *job, struct ranks *ranks, struct word part);

/* Copies a field whose rank is not exact into the table. That changes the ranks of others. */
bool ranks_add_field(struct job *job, struct ranks *ranks, const struct sort_key *key,
                     struct word weights, struct word field, size_t rank);

void ranks_free(struct job *job, struct ranks *ranks);

#endif
