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

INLINE uint64_t zero_bits(const char *text)
{
    __m512i v = _mm512_loadu_si512(text);
    return _mm512_testn_epi8_mask(v, v);
}

INLINE unsigned count_bits(uint64_t bits)
{
    return (unsigned)__builtin_popcountll(bits);
}

INLINE void list_bits(uint64_t bits, size_t base, uint16_t *ends)
{
    __m512i from_one = _mm512_setr_epi64(0x0807060504030201, 0x100f0e0d0c0b0a09, 0x1817161514131211,
                                         0x201f1e1d1c1b1a19, 0x2827262524232221, 0x302f2e2d2c2b2a29,
                                         0x3837363534333231, 0x403f3e3d3c3b3a39);
    __m512i places = _mm512_mask_compress_epi8(from_one, bits, from_one);
    __m512i bases = _mm512_set1_epi16((short)base);
    _mm512_storeu_si512(
        ends, _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_castsi512_si256(places)), bases));
    if (count_bits(bits) > 32)
        _mm512_storeu_si512(
            ends + 32,
            _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(places, 1)), bases));
}

#include "kernel/bytes.inc"

typedef __m512i vector;
enum { LANES = 8, MOST_VECTORS = 16 };

INLINE __mmask8 first_lanes(int count)
{
    return _mm256_cmpgt_epi32_mask(_mm256_set1_epi32(count),
                                   _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

INLINE vector load_first(const uint64_t *from, int count)
{
    return _mm512_mask_loadu_epi64(_mm512_set1_epi64(-1), first_lanes(count), from);
}

INLINE void store_first(uint64_t *to, int count, vector v)
{
    _mm512_mask_storeu_epi64(to, first_lanes(count), v);
}

INLINE void exchange(vector *low, vector *high)
{
    vector smaller = _mm512_min_epu64(*low, *high);
    *high = _mm512_max_epu64(*low, *high);
    *low = smaller;
}

INLINE vector reverse(vector v)
{
    return _mm512_permutexvar_epi64(_mm512_setr_epi64(7, 6, 5, 4, 3, 2, 1, 0), v);
}

/* Compares each lane with its partner. The lanes of `upper` keep the larger, the rest the
 * smaller. */
INLINE vector compare_exchange(vector v, vector partners, __mmask8 upper)
{
    return _mm512_mask_max_epu64(_mm512_min_epu64(v, partners), upper, v, partners);
}

INLINE vector compare_neighbours(vector v)
{
    return compare_exchange(v, _mm512_shuffle_epi32(v, _MM_PERM_BADC), 0xaa);
}

INLINE vector merge_fours(vector v)
{
    return compare_neighbours(compare_exchange(v, _mm512_permutex_epi64(v, 0x4e), 0xcc));
}

INLINE vector sort_lanes(vector v)
{
    v = compare_neighbours(v);
    v = compare_neighbours(compare_exchange(v, _mm512_permutex_epi64(v, 0x1b), 0xcc));
    return merge_fours(compare_exchange(v, reverse(v), 0xf0));
}

INLINE vector merge_lanes(vector v)
{
    return merge_fours(compare_exchange(v, _mm512_shuffle_i64x2(v, v, 0x4e), 0xf0));
}

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    vector v = _mm512_loadu_si512(from);
    __mmask8 lows = _mm512_cmple_epu64_mask(v, _mm512_set1_epi64((int64_t)pivot));
    vector highs = reverse(_mm512_mask_compress_epi64(v, _knot_mask8(lows), v));
    v = _mm512_mask_compress_epi64(highs, lows, v);
    _mm512_storeu_si512(low, v);
    _mm512_storeu_si512(high - LANES, v);
    return count_bits(lows);
}

#include "kernel/quicksort.inc"

static TARGET uint64_t still_tied(const uint64_t *entries, uint64_t tied)
{
    uint64_t still = 0;
#pragma GCC unroll 8
    for (int i = 0; i < 64; i += LANES) {
        __m512i v = _mm512_loadu_si512(entries + i);
        __m512i zeros = _mm512_subs_epu8(_mm512_set1_epi8(1), v);
        __m512i settled = (v ^ _mm512_loadu_si512(entries + i + 1)) | zeros;
        still |= (uint64_t)_mm512_testn_epi64_mask(settled,
                                                   _mm512_set1_epi64((int64_t)~ENTRY_INDEX_MASK))
                 << i;
    }
    return still & tied;
}

const struct kernel kernel_avx512 = {
    .name = "avx512",
    .supported = supported,
    .has_unusual = has_unusual,
    .encode = encode,
    .decode = decode,
    .find_ends = find_ends,
    .search = sse2_search,
    .sort_runs = sort_runs,
    .still_tied = still_tied,
};
#endif
