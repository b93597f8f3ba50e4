/*
 * The tree search of a kernel. The including file supplies
 *
 *   size_t descend(tree, node, key)     2 * node, plus 1 if the node is below the key
 */

INLINE void search_interleaved(const uint64_t *tree, unsigned height, const uint64_t *keys,
                               size_t count, uint16_t *ranks)
{
    for (const uint64_t *end = keys + count; keys < end;
         keys += SEARCH_WIDTH, ranks += SEARCH_WIDTH) {
        size_t nodes[SEARCH_WIDTH] = {1, 1, 1, 1, 1, 1, 1, 1};
        for (unsigned step = height; step > 0; step--) {
#pragma GCC unroll 8
            for (size_t i = 0; i < SEARCH_WIDTH; i++)
                nodes[i] = descend(tree, nodes[i], keys[i]);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < SEARCH_WIDTH; i++)
            ranks[i] = (uint16_t)(nodes[i] - ((size_t)1 << height));
    }
}
