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

#include "kernel/bytes.inc"

const struct kernel kernel_sse2 = {
    "sse2", portable_supported, encode, decode, find_ends, portable_sort_runs, portable_find_ties,
};
#endif
