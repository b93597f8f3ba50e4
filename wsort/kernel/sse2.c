/* The kernel for every x86-64, down to the Core 2. */
#include "kernel/shared.h"

#ifdef __x86_64__
#include <emmintrin.h>

#define TARGET

enum { VECTOR_BYTES = 16 };

INLINE uint64_t equal_bits(const char *text, char byte)
{
    uint64_t bits = 0;
#pragma GCC unroll 4
    for (int at = 0; at < 64; at += 16) {
        __m128i equal =
            _mm_cmpeq_epi8(_mm_loadu_si128((const void *)(text + at)), _mm_set1_epi8(byte));
        bits |= (uint64_t)_mm_movemask_epi8(equal) << at;
    }
    return bits;
}

/* The Core 2 has no popcnt, and the compiler's stand-in is a call. */
INLINE unsigned count_bits(uint64_t bits)
{
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return (unsigned)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

#define lowest_bit count_trailing_zeros
#include "kernel/bytes.inc"

#define drop_bits drop_bits_one_by_one
#include "kernel/fields.inc"

/* This takes two instructions, where gcc makes four of the same step in C. */
INLINE size_t descend(const uint64_t *tree, size_t node, uint64_t key)
{
    __asm__("cmpq %2, %1; adcq %0, %0" : "+r"(node) : "m"(tree[node]), "r"(key) : "cc");
    return node;
}

#include "kernel/search.inc"

void sse2_search(const struct forest *forest, const uint64_t *keys, size_t count, uint16_t *leaves)
{
    search_interleaved(forest, keys, count, leaves);
}

typedef __m128d vector;
#define LANES 2

INLINE void exchange(vector *low, vector *high)
{
    vector smaller = _mm_min_pd(*low, *high);
    *high = _mm_max_pd(*low, *high);
    *low = smaller;
}

#include "kernel/network.inc"

/* SSE2 has no shuffle that a mask could choose. */
enum { PARTITION_LANES = 1 };
#define partition_lanes partition_one
#include "kernel/quicksort.inc"

INLINE __m128 load_shifted(const uint64_t *entries, __m128i shift)
{
    return _mm_castsi128_ps(_mm_srl_epi64(_mm_loadu_si128((const void *)entries), shift));
}

INLINE uint64_t zero_lanes(__m128 v)
{
    __m128i zeros = _mm_cmpeq_epi32(_mm_castps_si128(v), _mm_setzero_si128());
    return (uint64_t)_mm_movemask_ps(_mm_castsi128_ps(zeros));
}

/* SSE2 compares 32 bits at most, so the halves of four entries are folded into one vector. */
static struct masks find_ties(const uint64_t *entries, unsigned index_bits)
{
    __m128i shift = _mm_cvtsi32_si128((int)index_bits);
    __m128 last_byte = _mm_castsi128_ps(_mm_set1_epi32(0xff));
    struct masks ties = {0, 0};
#pragma GCC unroll 16
    for (int i = 0; i < 64; i += 4) {
        __m128 a = load_shifted(entries + i, shift);
        __m128 b = load_shifted(entries + i + 2, shift);
        ties.second |= zero_lanes(_mm_and_ps(_mm_shuffle_ps(a, b, 0x88), last_byte)) << i;
        a = _mm_xor_ps(a, load_shifted(entries + i + 1, shift));
        b = _mm_xor_ps(b, load_shifted(entries + i + 3, shift));
        ties.first |= zero_lanes(_mm_or_ps(_mm_shuffle_ps(a, b, 0x88), _mm_shuffle_ps(a, b, 0xdd)))
                      << i;
    }
    return ties;
}

const struct kernel kernel_sse2 = {
    .name = "sse2",
    .supported = portable_supported,
    .has_unusual = has_unusual,
    .find_bytes = find_bytes,
    .find_ends = find_ends,
    .find_fields = find_fields,
    .search = sse2_search,
    .make_heads = portable_make_heads,
    .sort_groups = sort_groups,
    .find_ties = find_ties,
};
#endif
