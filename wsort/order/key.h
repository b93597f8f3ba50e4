/*
 * Turns any order into that of bytes, so that no stage needs a comparison function in its loops.
 * Keys are never stored: each stage derives as much of them as it needs.
 *
 * The sorter asks for one part at a time (see part.h), and only of records that still tie. The
 * scatter, -c and -m ask for a *prefix key*: the start of all parts, one after another. Records
 * whose prefix keys differ are in that order. A prefix key ends behind the first part at which
 * ranks.h does not let it go on.
 */
#ifndef WSORT_KEY_H
#define WSORT_KEY_H

#include "base/record.h"
#include "order/part.h"
#include "order/ranks.h"

/* One worker's room. What it derives lasts until its next call. */
struct keys {
    const struct order *order;
    struct key_text text;
    struct buffer fields[2];
    struct rank_cache *cache; /* NULL unless the owner sets it */
};

/* How much of a prefix key to derive. */
struct key_extent {
    size_t depth; /* in keys of the order */
    size_t limit; /* in bytes */
    bool whole;   /* it goes on behind any part that is not collated */
    struct ranks ranks;
};

/* Of the workers that share a lock, only one at a time holds the keys of a long line. The lock may
 * be NULL. */
struct keys keys_start(struct job *job, const struct order *order, pthread_mutex_t *growth_lock);

/* Frees what a long line has taken, and with it the lock. */
void keys_shrink(struct keys *keys);

void keys_free(struct keys *keys);

/* Stores the prefix keys of the first `count` records. */
bool keys_derive(struct keys *keys, const struct key_extent *extent, struct records records,
                 size_t count, struct word *derived);

/* Adds the part with which the record's prefix key ends to the extent's ranks, so that the key gets
 * longer. Returns false if it cannot get longer, or for a failure. */
bool keys_extend(struct keys *keys, struct key_extent *extent, struct record record);

/* Stores the field of each listed record at that record's index. */
void keys_find_fields(const struct order *order, const struct sort_key *key, struct records records,
                      const uint16_t *indices, size_t count, struct word *fields);

/* Stores the first `limit` bytes of the part of each listed record, at that record's index. Returns
 * the size of the longest, or SIZE_MAX for a failure. Where fields compare as they are, it stores
 * those whole, and returns 0. */
size_t keys_derive_parts(struct keys *keys, const struct sort_key *key, struct records records,
                         const uint16_t *indices, size_t count, size_t limit, struct word *parts);

/* Compares as strcmp does, by the order's leading `depth` keys. If memory runs out, it fails the
 * job and returns 0. It may spoil what the keys have derived. */
int keys_compare(struct keys *keys, size_t depth, struct word a, struct word b);

/* Returns in how many of the order's leading keys two records are equal. */
size_t keys_count_equal(struct keys *keys, struct record a, struct record b);

#endif
