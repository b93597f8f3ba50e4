/* The kernel for every x86-64, down to the Core 2. */
#include "kernel/shared.h"

#ifdef __x86_64__
#include <emmintrin.h>

#define TARGET

enum { VECTOR_BYTES = 16 };

INLINE uint64_t zero_bits(const char *text)
{
    uint64_t bits = 0;
#pragma GCC unroll 4
    for (int at = 0; at < 64; at += 16) {
        __m128i zeros =
            _mm_cmpeq_epi8(_mm_loadu_si128((const void *)(text + at)), _mm_setzero_si128());
        bits |= (uint64_t)_mm_movemask_epi8(zeros) << at;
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

#define list_bits list_bits_by_eights
#include "kernel/bytes.inc"

/* This takes two instructions, where gcc makes four of the same step in C. */
INLINE size_t descend(const uint64_t *tree, size_t node, uint64_t key)
{
    __asm__("cmpq %2, %1; adcq %0, %0" : "+r"(node) : "m"(tree[node]), "r"(key) : "cc");
    return node;
}

#include "kernel/search.inc"

void sse2_search(const uint64_t *tree, unsigned height, const uint64_t *keys, size_t count,
                 uint16_t *ranks)
{
    search_interleaved(tree, height, keys, count, ranks);
}

/* Returns a lane for each of two entries, which is nonzero if the entry's key differs from the next
 * key or has a 0 byte. */
INLINE __m128 settling_bits(const uint64_t *entries)
{
    __m128i v = _mm_loadu_si128((const void *)entries);
    __m128i zeros = _mm_cmpeq_epi8(v, _mm_setzero_si128());
    __m128i settled = (v ^ _mm_loadu_si128((const void *)(entries + 1))) | zeros;
    return _mm_castsi128_ps(_mm_srli_epi64(settled, ENTRY_INDEX_BITS));
}

/* SSE2 compares 32 bits at most, so the halves of four entries are folded into one vector. */
static uint64_t still_tied(const uint64_t *entries, uint64_t tied)
{
    uint64_t still = 0;
#pragma GCC unroll 16
    for (int i = 0; i < 64; i += 4) {
        __m128 first = settling_bits(entries + i);
        __m128 second = settling_bits(entries + i + 2);
        __m128 folded =
            _mm_or_ps(_mm_shuffle_ps(first, second, 0x88), _mm_shuffle_ps(first, second, 0xdd));
        __m128i clear = _mm_cmpeq_epi32(_mm_castps_si128(folded), _mm_setzero_si128());
        still |= (uint64_t)_mm_movemask_ps(_mm_castsi128_ps(clear)) << i;
    }
    return still & tied;
}

const struct kernel kernel_sse2 = {
    .name = "sse2",
    .supported = portable_supported,
    .has_unusual = has_unusual,
    .encode = encode,
    .decode = decode,
    .find_ends = find_ends,
    .search = sse2_search,
    .sort_runs = portable_sort_runs,
    .still_tied = still_tied,
};
#endif
