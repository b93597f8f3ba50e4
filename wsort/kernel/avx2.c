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

INLINE uint64_t equal_bits(const char *text, char byte)
{
    __m256i wanted = _mm256_set1_epi8(byte);
    uint32_t low = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(text), wanted));
    uint32_t high = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(text + 32), wanted));
    return (uint64_t)high << 32 | low;
}

INLINE unsigned count_bits(uint64_t bits)
{
    return (unsigned)__builtin_popcountll(bits);
}

#define lowest_bit count_trailing_zeros
#include "kernel/bytes.inc"

INLINE uint64_t drop_bits(uint64_t bits, size_t count)
{
    return _pdep_u64(UINT64_MAX << count, bits);
}

#include "kernel/fields.inc"

TARGET void avx2_make_heads(const struct word *strings, size_t count, size_t skipped,
                            struct head *heads)
{
    const __m256i reversed = _mm256_setr_epi8(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0,
                                              15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        size_t size = size_min(strings[i].size - skipped, HEAD_BYTES + 1);
        __m256i bytes = load(strings[i].text + skipped) & load(ones_first(size));
        bytes = _mm256_permute4x64_epi64(_mm256_shuffle_epi8(bytes, reversed), 0x4e);
        _mm256_storeu_si256((void *)&heads[i], bytes);
        *(unsigned char *)&heads[i] = (unsigned char)(size + 1);
    }
}

typedef __m256d vector;
#define LANES 4

INLINE void exchange(vector *low, vector *high)
{
    vector smaller = _mm256_min_pd(*low, *high);
    *high = _mm256_max_pd(*low, *high);
    *low = smaller;
}

#include "kernel/network.inc"

INLINE unsigned lane_bits(__m256i mask)
{
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(mask));
}

/* For each mask of lanes up to the pivot, this gives the permutation of 32-bit halves that moves
 * those lanes to the start. */
#define ORDER(a, b, c, d)                                                                          \
    {                                                                                              \
        2 * (a), 2 * (a) + 1, 2 * (b), 2 * (b) + 1, 2 * (c), 2 * (c) + 1, 2 * (d), 2 * (d) + 1     \
    }
static _Alignas(32) const uint32_t low_first[16][8] = {
    ORDER(0, 1, 2, 3), ORDER(0, 1, 2, 3), ORDER(1, 0, 2, 3), ORDER(0, 1, 2, 3),
    ORDER(2, 0, 1, 3), ORDER(0, 2, 1, 3), ORDER(1, 2, 0, 3), ORDER(0, 1, 2, 3),
    ORDER(3, 0, 1, 2), ORDER(0, 3, 1, 2), ORDER(1, 3, 0, 2), ORDER(0, 1, 3, 2),
    ORDER(2, 3, 0, 1), ORDER(0, 2, 3, 1), ORDER(1, 2, 3, 0), ORDER(0, 1, 2, 3),
};

enum { PARTITION_LANES = LANES };

INLINE size_t partition_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
{
    __m256i v = load(from);
    unsigned lows = lane_bits(_mm256_cmpgt_epi64(_mm256_set1_epi64x((int64_t)pivot + 1), v));
    v = _mm256_permutevar8x32_epi32(v, load(low_first[lows]));
    _mm256_storeu_si256((void *)low, v);
    _mm256_storeu_si256((void *)(high - LANES), v);
    return count_bits(lows);
}

#include "kernel/quicksort.inc"

INLINE __m256i zero_lanes(__m256i v)
{
    return _mm256_cmpeq_epi64(v, _mm256_setzero_si256());
}

/* Each entry gives two neighbouring bits, which pext then parts. */
static TARGET struct masks find_ties(const uint64_t *entries, unsigned index_bits)
{
    __m256i bytes = _mm256_set1_epi64x((int64_t)(UINT64_MAX << index_bits));
    __m256i last_byte = _mm256_set1_epi64x((int64_t)0xff << index_bits);
    struct masks ties = {0, 0};
    for (int half = 0; half < 64; half += 32) {
        uint64_t pairs = 0;
#pragma GCC unroll 8
        for (int i = 0; i < 32; i += LANES) {
            __m256i v = load(entries + half + i);
            __m256i both =
                _mm256_blend_epi32(zero_lanes((v ^ load(entries + half + i + 1)) & bytes),
                                   zero_lanes(v & last_byte), 0xaa);
            pairs |= (uint64_t)(unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(both)) << 2 * i;
        }
        ties.first |= _pext_u64(pairs, 0x5555555555555555) << half;
        ties.second |= _pext_u64(pairs, 0xaaaaaaaaaaaaaaaa) << half;
    }
    return ties;
}

const struct kernel kernel_avx2 = {
    .name = "avx2",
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
