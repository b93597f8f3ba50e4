/*
 * The tree search of a kernel. The including file supplies
 *
 *   size_t descend(tree, node, key)     2 * node, plus 1 if the node is below the key
 */

INLINE void search_interleaved(const struct forest *forest, const uint64_t *keys, size_t count,
                               uint16_t *leaves)
{
    const uint64_t *tree = forest->keys;
    for (const uint64_t *end = keys + count; keys < end;
         keys += SEARCH_WIDTH, leaves += SEARCH_WIDTH) {
        size_t nodes[SEARCH_WIDTH];
#pragma GCC unroll 16
        for (size_t i = 0; i < SEARCH_WIDTH; i++)
            nodes[i] = forest->roots[keys[i] >> ROOT_SHIFT];
        for (unsigned step = forest->height; step > 0; step--) {
#pragma GCC unroll 16
            for (size_t i = 0; i < SEARCH_WIDTH; i++)
                nodes[i] = descend(tree, nodes[i], keys[i]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < SEARCH_WIDTH; i++)
            leaves[i] = forest->leaves[nodes[i]];
    }
}
