/*
 * The tree search of a kernel. The including file supplies
 *
 *   size_t descend(tree, node, key)     2 * node, plus 1 if the node is below the key
 */

INLINE void search_interleaved(const struct tree *tree, const uint64_t *keys, size_t count,
                               uint16_t *leaves)
{
    const uint64_t *nodes = tree->keys;
    for (const uint64_t *end = keys + count; keys < end;
         keys += SEARCH_WIDTH, leaves += SEARCH_WIDTH) {
        size_t at[SEARCH_WIDTH];
#pragma GCC unroll 16
        for (size_t i = 0; i < SEARCH_WIDTH; i++)
            at[i] = 1;
        for (unsigned step = tree->height; step > 0; step--) {
#pragma GCC unroll 16
            for (size_t i = 0; i < SEARCH_WIDTH; i++)
                at[i] = descend(nodes, at[i], keys[i]);
        }
        const uint16_t *by_node = tree->leaves - ((size_t)1 << tree->height);
#pragma GCC unroll 16
        for (size_t i = 0; i < SEARCH_WIDTH; i++)
            leaves[i] = by_node[at[i]];
    }
}
