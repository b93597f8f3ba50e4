/* The kernel for AVX2: four entries a vector. */
#include "kernel/shared.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))

static bool supported(void)
{
    return PROCESSOR_HAS(AVX2, "avx2") && PROCESSOR_HAS(BMI2, "bmi2");
}

enum { VECTOR_BYTES = 32 };

INLINE __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

INLINE uint64_t zero_bits(const char *text)
{
    __m256i zero = _mm256_setzero_si256();
    uint32_t low = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(text), zero));
    uint32_t high = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(text + 32), zero));
    return (uint64_t)high << 32 | low;
}

INLINE unsigned count_bits(uint64_t bits)
{
    return (unsigned)__builtin_popcountll(bits);
}

#define list_bits list_bits_by_eights
#include "kernel/bytes.inc"

/* AVX2 compares only signed numbers, so a vector holds its entries with the top bit flipped. */
typedef __m256i vector;
enum { LANES = 4, MOST_VECTORS = 16 };

INLINE __m256i flip(__m256i v)
{
    return v ^ _mm256_set1_epi64x(INT64_MIN);
}

INLINE unsigned lane_bits(__m256i mask)
{
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(mask));
}

INLINE __m256i first_lanes(int count)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}

INLINE vector load_first(const uint64_t *from, int count)
{
    return flip(load(from) | ~first_lanes(count));
}

INLINE void store_first(uint64_t *to, int count, vector v)
{
    _mm256_storeu_si256((void *)to, _mm256_blendv_epi8(load(to), flip(v), first_lanes(count)));
}

INLINE void exchange(vector *low, vector *high)
{
    __m256i change = (*low ^ *high) & _mm256_cmpgt_epi64(*low, *high);
    *low ^= change;
    *high ^= change;
}

INLINE vector reverse(vector v)
{
    return _mm256_permute4x64_epi64(v, 0x1b);
}

/* Compares each lane with its partner. The lanes of `upper` keep the larger, the rest the
 * smaller. */
INLINE vector compare_exchange(vector v, vector partners, __m256i upper)
{
    return v ^ ((v ^ partners) & (_mm256_cmpgt_epi64(v, partners) ^ upper));
}

INLINE vector compare_neighbours(vector v)
{
    return compare_exchange(v, _mm256_shuffle_epi32(v, 0x4e), _mm256_setr_epi64x(0, -1, 0, -1));
}

INLINE vector sort_lanes(vector v)
{
    v = compare_neighbours(v);
    return compare_neighbours(compare_exchange(v, reverse(v), _mm256_setr_epi64x(0, 0, -1, -1)));
}

INLINE vector merge_lanes(vector v)
{
    vector halves = _mm256_permute4x64_epi64(v, 0x4e);
    return compare_neighbours(compare_exchange(v, halves, _mm256_setr_epi64x(0, 0, -1, -1)));
}

/* For each mask of lanes above the pivot, this gives the permutation of 32-bit halves that moves
 * those lanes to the end. */
#define ORDER(a, b, c, d)                                                                          \
    {                                                                                              \
        2 * (a), 2 * (a) + 1, 2 * (b), 2 * (b) + 1, 2 * (c), 2 * (c) + 1, 2 * (d), 2 * (d) + 1     \
    }
static _Alignas(32) const uint32_t high_last[16][8] = {
    ORDER(0, 1, 2, 3), ORDER(1, 2, 3, 0), ORDER(0, 2, 3, 1), ORDER(2, 3, 0, 1),
    ORDER(0, 1, 3, 2), ORDER(1, 3, 0, 2), ORDER(0, 3, 1, 2), ORDER(3, 0, 1, 2),
    ORDER(0, 1, 2, 3), ORDER(1, 2, 0, 3), ORDER(0, 2, 1, 3), ORDER(2, 0, 1, 3),
    ORDER(0, 1, 2, 3), ORDER(1, 0, 2, 3), ORDER(0, 1, 2, 3), ORDER(0, 1, 2, 3),
};

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    __m256i v = load(from);
    unsigned highs =
        lane_bits(_mm256_cmpgt_epi64(flip(v), flip(_mm256_set1_epi64x((int64_t)pivot))));
    v = _mm256_permutevar8x32_epi32(v, load(high_last[highs]));
    _mm256_storeu_si256((void *)low, v);
    _mm256_storeu_si256((void *)(high - LANES), v);
    return LANES - count_bits(highs);
}

#include "kernel/quicksort.inc"

static TARGET uint64_t still_tied(const uint64_t *entries, uint64_t tied)
{
    __m256i zero = _mm256_setzero_si256();
    uint64_t still = 0;
#pragma GCC unroll 16
    for (int i = 0; i < 64; i += LANES) {
        __m256i v = load(entries + i);
        __m256i settled = (v ^ load(entries + i + 1)) | _mm256_cmpeq_epi8(v, zero);
        still |= (uint64_t)lane_bits(
                     _mm256_cmpeq_epi64(_mm256_srli_epi64(settled, ENTRY_INDEX_BITS), zero))
                 << i;
    }
    return still & tied;
}

const struct kernel kernel_avx2 = {
    .name = "avx2",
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
