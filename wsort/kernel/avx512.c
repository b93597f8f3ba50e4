/* The kernel for AVX-512, from Ice Lake and Zen 4 on: eight entries a vector. */
#include "kernel/shared.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET                                                                                     \
    __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi2,bmi,bmi2,popcnt")))

/* Every processor with VBMI2 has VL. It is not checked, because glibc's test for VL shifts into the
 * sign bit of an int. */
static bool supported(void)
{
    return PROCESSOR_HAS(AVX512BW, "avx512bw") && PROCESSOR_HAS(AVX512DQ, "avx512dq") &&
           PROCESSOR_HAS(AVX512_VBMI2, "avx512vbmi2");
}

enum { VECTOR_BYTES = 64 };

INLINE uint64_t equal_bits(const char *text, char byte)
{
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(text), _mm512_set1_epi8(byte));
}

INLINE unsigned count_bits(uint64_t bits)
{
    return (unsigned)__builtin_popcountll(bits);
}

INLINE void list_bits(uint64_t bits, size_t base, uint16_t *ends)
{
    __m512i all = _mm512_setr_epi64(0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110,
                                    0x1f1e1d1c1b1a1918, 0x2726252423222120, 0x2f2e2d2c2b2a2928,
                                    0x3736353433323130, 0x3f3e3d3c3b3a3938);
    __m512i places = _mm512_mask_compress_epi8(all, bits, all);
    __m512i bases = _mm512_set1_epi16((short)base);
    _mm512_storeu_si512(
        ends, _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_castsi512_si256(places)), bases));
    if (count_bits(bits) > 32)
        _mm512_storeu_si512(
            ends + 32,
            _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(places, 1)), bases));
}

#include "kernel/bytes.inc"

INLINE uint64_t drop_bits(uint64_t bits, size_t count)
{
    return _pdep_u64(UINT64_MAX << count, bits);
}

#include "kernel/fields.inc"

typedef __m512i vector;
#define LANES 8

INLINE void exchange(vector *low, vector *high)
{
    vector smaller = _mm512_min_epu64(*low, *high);
    *high = _mm512_max_epu64(*low, *high);
    *low = smaller;
}

#include "kernel/network.inc"

enum { PARTITION_LANES = LANES };

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    vector v = _mm512_loadu_si512(from);
    __mmask8 lows = _mm512_cmple_epu64_mask(v, _mm512_set1_epi64((int64_t)pivot));
    vector highs = mirror(_mm512_mask_compress_epi64(v, _knot_mask8(lows), v), LANES);
    v = _mm512_mask_compress_epi64(highs, lows, v);
    _mm512_storeu_si512(low, v);
    _mm512_storeu_si512(high - LANES, v);
    return count_bits(lows);
}

#include "kernel/quicksort.inc"

static TARGET struct masks find_ties(const uint64_t *entries, unsigned index_bits)
{
    __m512i bytes = _mm512_set1_epi64((int64_t)(UINT64_MAX << index_bits));
    __m512i last_byte = _mm512_set1_epi64((int64_t)0xff << index_bits);
    struct masks ties = {0, 0};
#pragma GCC unroll 8
    for (int i = 0; i < 64; i += LANES) {
        __m512i v = _mm512_loadu_si512(entries + i);
        __m512i differences = v ^ _mm512_loadu_si512(entries + i + 1);
        ties.first |= (uint64_t)_mm512_testn_epi64_mask(differences, bytes) << i;
        ties.second |= (uint64_t)_mm512_testn_epi64_mask(v, last_byte) << i;
    }
    return ties;
}

const struct kernel kernel_avx512 = {
    .name = "avx512",
    .supported = supported,
    .has_unusual = has_unusual,
    .find_bytes = find_bytes,
    .find_ends = find_ends,
    .find_fields = find_fields,
    .search = sse2_search,
    .make_heads = avx2_make_heads,
    .sort_groups = sort_groups,
    .find_ties = find_ties,
};
#endif
