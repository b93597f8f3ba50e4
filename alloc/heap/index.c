#include "heap/index.h"

#include <string.h>

/* The nodes that hold `count` entries, which is the number of entries on the level above. */
static size_t nodes_for(size_t count)
{
    return (count + INDEX_FANOUT - 1) / INDEX_FANOUT;
}

size_t alloc_index_bytes(size_t capacity)
{
    size_t nodes = 1; /* the root's */
    for (size_t count = capacity; count > 1; count = nodes_for(count))
        nodes += nodes_for(count);
    return nodes * INDEX_FANOUT * sizeof(int32_t);
}

void alloc_index_init(struct index *index, void *memory, size_t capacity)
{
    *index = (struct index){.level = {memory}};
    int32_t **level = index->level;
    for (size_t count = capacity; count > 1; count = nodes_for(count), level++)
        level[1] = level[0] + nodes_for(count) * INDEX_FANOUT;
}

void alloc_index_extend(struct index *index, size_t count)
{
    size_t height = 0;
    for (; count > 1; count = nodes_for(count))
        height++;
    for (; index->height < height; index->height++)
        index->level[index->height + 1][0] = index_largest(index);
}

void alloc_index_clear(struct index *index, size_t count)
{
    for (size_t level = 0; level <= index->height; level++, count = nodes_for(count))
        memset(index->level[level], 0, count * sizeof(int32_t));
    index->height = 0;
}

size_t alloc_index_next(const struct index *index, size_t position, int32_t key)
{
    /* Climb until a sibling to the right is large enough, and descend from there. */
    for (size_t level = 0; level < index->height; level++, position /= INDEX_FANOUT) {
        size_t first = round_down(position, INDEX_FANOUT);
        unsigned to_the_right = ~1U << (position - first);
        unsigned fits = node_fits(&index->level[level][first], key) & to_the_right;
        if (fits != 0)
            return index_descend(index, level, first + (size_t)__builtin_ctz(fits), key);
    }
    return INDEX_NONE;
}

bool alloc_index_is_sound(const struct index *index, size_t count)
{
    for (size_t level = 0; level < index->height; level++) {
        count = nodes_for(count);
        for (size_t i = 0; i < count; i++)
            if (index->level[level + 1][i] != node_largest(&index->level[level][i * INDEX_FANOUT]))
                return false;
    }
    return true;
}
