/* The kernel for any processor. The tests compare the other kernels with it. */
#include "base/word.h"
#include "kernel/shared.h"

#define TARGET

enum { VECTOR_BYTES = 16 };

INLINE uint64_t equal_bits(const char *text, char byte)
{
    const uint64_t low7 = 0x7f7f7f7f7f7f7f7f;
    uint64_t bits = 0;
    for (int at = 0; at < 64; at += 8) {
        uint64_t eight = load_little(text + at) ^ 0x0101010101010101U * (unsigned char)byte;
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

#define lowest_bit(bits) (size_t) __builtin_ctzll((bits) | (uint64_t)1 << 63)
#include "kernel/bytes.inc"

#define drop_bits drop_bits_one_by_one
#include "kernel/fields.inc"

INLINE size_t descend(const uint64_t *tree, size_t node, uint64_t key)
{
    return 2 * node + (tree[node] < key);
}

#include "kernel/search.inc"

void portable_make_heads(const struct word *strings, size_t count, size_t skipped,
                         struct head *heads)
{
    for (const struct word *string = strings; string < strings + count; string++, heads++) {
        const char *text = string->text + skipped;
        size_t size = size_min(string->size - skipped, HEAD_BYTES + 1);
        const char *kept = ones_first(size);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            uint64_t limb =
                __builtin_bswap64(load_little(text + 8 * i) & load_little(kept + 8 * i));
            heads->limbs[3 - i] = i < 3 ? limb : (limb & ~(uint64_t)0xff) + size + 1;
        }
    }
}

typedef uint64_t vector;
#define LANES 1

INLINE void exchange(vector *low, vector *high)
{
    vector a = *low;
    vector b = *high;
    *low = a < b ? a : b;
    *high = a < b ? b : a;
}

#include "kernel/network.inc"

enum { PARTITION_LANES = 1 };
#define partition_lanes partition_one
#include "kernel/quicksort.inc"

static struct masks find_ties(const uint64_t *entries, unsigned index_bits)
{
    struct masks ties = {0, 0};
    for (int i = 63; i >= 0; i--) {
        ties.first = 2 * ties.first + ((entries[i] ^ entries[i + 1]) >> index_bits == 0);
        ties.second = 2 * ties.second + ((entries[i] >> index_bits & 0xff) == 0);
    }
    return ties;
}

bool portable_supported(void)
{
    return true;
}

const struct kernel kernel_portable = {
    .name = "portable",
    .supported = portable_supported,
    .has_unusual = has_unusual,
    .find_bytes = find_bytes,
    .find_ends = find_ends,
    .find_fields = find_fields,
    .search = search_interleaved,
    .make_heads = portable_make_heads,
    .sort_groups = sort_groups,
    .find_ties = find_ties,
};
