/* The kernel for any processor. The tests compare the other kernels with it. */
#include "base/word.h"
#include "kernel/shared.h"

#define TARGET

enum { VECTOR_BYTES = 16 };

INLINE uint64_t zero_bits(const char *text)
{
    const uint64_t low7 = 0x7f7f7f7f7f7f7f7f;
    uint64_t bits = 0;
    for (int at = 0; at < 64; at += 8) {
        uint64_t eight = load_little(text + at);
        uint64_t tops = ~(((eight & low7) + low7) | eight | low7);
        /* The product gathers the top bit of each byte in its own top byte. */
        bits |= (tops * 0x0002040810204081 >> 56) << at;
    }
    return bits;
}

INLINE unsigned count_bits(uint64_t bits)
{
    return (unsigned)__builtin_popcountll(bits);
}

#define list_bits list_bits_by_eights
#include "kernel/bytes.inc"

INLINE size_t descend(const uint64_t *tree, size_t node, uint64_t key)
{
    return 2 * node + (tree[node] < key);
}

#include "kernel/search.inc"

typedef uint64_t vector;
enum { LANES = 1, MOST_VECTORS = 16 };

/* These two use masks, since a compiler would branch around a conditional load or store. */
INLINE vector load_first(const uint64_t *from, int count)
{
    return *from | -(uint64_t)(count <= 0);
}

INLINE void store_first(uint64_t *to, int count, vector v)
{
    *to ^= (*to ^ v) & -(uint64_t)(count > 0);
}

INLINE void exchange(vector *low, vector *high)
{
    vector a = *low;
    vector b = *high;
    *low = a < b ? a : b;
    *high = a < b ? b : a;
}

INLINE vector reverse(vector v)
{
    return v;
}

#define sort_lanes reverse
#define merge_lanes reverse

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    uint64_t entry = *from;
    *low = high[-1] = entry;
    return entry <= pivot;
}

#include "kernel/quicksort.inc"

void portable_sort_runs(uint64_t *entries, uint64_t *scratch, const uint16_t *edges, size_t runs)
{
    sort_runs(entries, scratch, edges, runs);
}

static uint64_t still_tied(const uint64_t *entries, uint64_t tied)
{
    uint64_t still = 0;
    for (; tied; tied &= tied - 1) {
        const uint64_t *entry = entries + __builtin_ctzll(tied);
        uint64_t settled =
            (entry[0] ^ entry[1]) >> ENTRY_INDEX_BITS | zero_bytes(entry[0] | ENTRY_INDEX_MASK);
        still |= tied & -tied & -(uint64_t)(settled == 0);
    }
    return still;
}

bool portable_supported(void)
{
    return true;
}

const struct kernel kernel_portable = {
    .name = "portable",
    .supported = portable_supported,
    .has_unusual = has_unusual,
    .encode = encode,
    .decode = decode,
    .find_ends = find_ends,
    .search = search_interleaved,
    .sort_runs = portable_sort_runs,
    .still_tied = still_tied,
};
