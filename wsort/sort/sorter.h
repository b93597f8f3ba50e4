/* The sort stage: puts the records of a bucket in order, without moving them. It takes one key of
 * the order after another, and derives each only for the records that still tie. */
#ifndef WSORT_SORTER_H
#define WSORT_SORTER_H

#include "bucket/bucket.h"
#include "order/key.h"
#include "sort/ranking.h"

/* One worker's arrays, which it reuses for each bucket. */
struct sorter {
    struct records records; /* in no order */
    struct ranking ranking;
    bool ignores_repeats; /* its owner may set this, if it never calls sorter_repeats */

    /* The rest is private. */
    struct job *job;
    struct keys keys;
    size_t capacity;
    uint64_t *copies; /* for `records`, when a bucket has any */
    struct word *parts;
    uint16_t *listed;
    uint64_t *ties_by_weights;
    struct value *values;
};

struct sorter sorter_start(struct job *job, const struct order *order);

/* Sorts a bucket that is in memory and not oversized, by the order's leading `depth` keys. It drops
 * each group that has an exclusion. */
bool sorter_sort(struct sorter *sorter, const struct bucket *bucket, size_t depth);

void sorter_free(struct sorter *sorter);

static inline size_t sorter_count(const struct sorter *sorter)
{
    return sorter->ranking.count;
}

static inline struct record sorter_record(const struct sorter *sorter, size_t rank)
{
    return record_at(sorter->records, sorter->ranking.indices[rank]);
}

/* Returns whether the record of the next rank is equal to this one in all those keys. */
static inline bool sorter_repeats(const struct sorter *sorter, size_t rank)
{
    return bitmap_has(sorter->ranking.tied, rank);
}

#endif
