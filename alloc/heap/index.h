/*
 * The index that makes first fit O(log n): an array of keys under an implicit tree of maxima.
 *
 * Level 0 holds the keys. Entry i of each higher level is the largest of the 16 entries from 16 i
 * on the level below, a node, which fills one cache line. The leftmost key that is large enough
 * is found by taking, on each level from the root down, the leftmost child that is large enough.
 *
 * After R. P. Brent, "Efficient implementation of the first-fit strategy for dynamic storage
 * allocation", TOPLAS 1989, with a wide tree in place of a binary one.
 */
#ifndef ALLOC_INDEX_H
#define ALLOC_INDEX_H

#include "heap/node.h"

#define INDEX_NONE SIZE_MAX

struct index {
    int32_t **level; /* signed, because SSE2 has no unsigned comparison */
    unsigned height; /* level[height][0] is the root; grows with the keys in use */
    int32_t largest; /* a copy of the root, which can be read before there are levels */
};

/* The nodes that hold `count` entries, which is the number of entries on the level above. */
static inline size_t nodes_for(size_t count)
{
    return (count + INDEX_FANOUT - 1) / INDEX_FANOUT;
}

/* The levels lie from the keys up, and the table that points to them lies behind the root. */
static ALWAYS_INLINE size_t index_bytes(size_t capacity)
{
    size_t bytes = 2 * sizeof(int32_t *); /* the root, and its place in the table */
    for (size_t count = capacity; count > 1; count = nodes_for(count))
        bytes += nodes_for(count) * INDEX_FANOUT * sizeof(int32_t) + sizeof(int32_t *);
    return round_up(bytes, 16);
}

/* `memory` is index_bytes(capacity) bytes, aligned to 16. Only its first `stale` keys, and
 * what stands above them, may be other than zero. */
void alloc_index_init(struct index *index, void *memory, size_t capacity, size_t stale);

/* In these two, `count` is the number of keys in use. */
void alloc_index_extend(struct index *index, size_t count);
bool alloc_index_is_sound(const struct index *index, size_t count);

/* The first position after `position` whose key is at least `key`, or INDEX_NONE. */
size_t alloc_index_next(const struct index *index, size_t position, int32_t key);

static inline int32_t index_key(const struct index *index, size_t position)
{
    return index->level[0][position];
}

/* The leftmost key of at least `key` beneath an entry that is itself at least `key`. */
static inline size_t index_descend(const struct index *index, size_t level, size_t entry,
                                   int32_t key)
{
    while (level-- > 0) {
        entry *= INDEX_FANOUT;
        entry += (unsigned)__builtin_ctz(node_fits(&index->level[level][entry], key));
    }
    return entry;
}

/* The first position whose key is at least `key`, or INDEX_NONE. */
static inline size_t index_first(const struct index *index, int32_t key)
{
    return index->largest >= key ? index_descend(index, index->height, 0, key) : INDEX_NONE;
}

/* These two always climb to the root. A test for stopping early is mispredicted so often that it
 * costs more than the levels that it saves. */

/* Makes a key at least `key`. */
static ALWAYS_INLINE void index_raise(struct index *index, size_t entry, int32_t key)
{
    int32_t **level = index->level;
    for (int32_t **root = level + index->height; level != root; level++, entry /= INDEX_FANOUT)
        node_raise(*level, entry, key);
    **level = index->largest = max_key(index->largest, key);
}

static ALWAYS_INLINE void index_set(struct index *index, size_t entry, int32_t key)
{
    int32_t **level = index->level;
    for (int32_t **root = level + index->height; level != root; level++, entry /= INDEX_FANOUT)
        key = node_set(*level, entry, key);
    **level = index->largest = key;
}

#endif
