/* The kernel for every x86-64, down to the Core 2. */
#include "kernel/members.h"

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

/* Two instructions, where gcc makes four of the portable twin. */
INLINE size_t descend(const uint64_t *tree, size_t node, uint64_t key)
{
    __asm__("cmpq %2, %1; adcq %0, %0" : "+r"(node) : "m"(tree[node]), "r"(key) : "cc");
    return node;
}

#include "kernel/search.inc"

void sse2_search(const uint64_t *tree, unsigned height, const uint64_t *keys, size_t count,
                 uint16_t *ranks)
{
    search_abreast(tree, height, keys, count, ranks);
}

const struct kernel kernel_sse2 = {
    .name = "sse2",
    .supported = portable_supported,
    .encode = encode,
    .decode = decode,
    .find_ends = find_ends,
    .search = sse2_search,
    .sort_runs = portable_sort_runs,
    .still_tied = portable_still_tied,
};
#endif
