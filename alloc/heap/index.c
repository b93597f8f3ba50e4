#include "heap/index.h"

#include <string.h>

void alloc_index_init(struct index *index, void *memory, size_t capacity, size_t stale)
{
    int32_t *root = memory;
    for (size_t count = capacity; count > 1; count = nodes_for(count))
        root += nodes_for(count) * INDEX_FANOUT;
    *root = 0;
    *index = (struct index){.level = (int32_t **)root + 1};
    int32_t **level = index->level;
    *level = memory;
    for (size_t count = capacity; count > 1; count = nodes_for(count), level++) {
        stale = nodes_for(stale);
        memset(*level, 0, stale * INDEX_FANOUT * sizeof(int32_t));
        level[1] = level[0] + nodes_for(count) * INDEX_FANOUT;
    }
}

void alloc_index_extend(struct index *index, size_t count)
{
    size_t height = 0;
    for (; count > 1; count = nodes_for(count))
        height++;
    for (; index->height < height; index->height++)
        index->level[index->height + 1][0] = index->largest;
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
        for (size_t i = 0; i < count; i++) {
            int32_t largest = 0;
            for (size_t child = 0; child < INDEX_FANOUT; child++)
                largest = max_key(largest, index->level[level][i * INDEX_FANOUT + child]);
            if (index->level[level + 1][i] != largest)
                return false;
        }
    }
    return index->largest == index->level[index->height][0];
}
