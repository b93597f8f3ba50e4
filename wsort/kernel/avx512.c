/* The kernel for AVX-512: eight entries a vector. */
#include "kernel/members.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")))

static bool supported(void)
{
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("bmi2");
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

/* Each lane meets its partner; the lanes of `upper` keep the larger. */
INLINE vector meet(vector v, vector partners, __mmask8 upper)
{
    return _mm512_mask_max_epu64(_mm512_min_epu64(v, partners), upper, v, partners);
}

INLINE vector meet_neighbours(vector v)
{
    return meet(v, _mm512_shuffle_epi32(v, _MM_PERM_BADC), 0xaa);
}

INLINE vector merge_fours(vector v)
{
    return meet_neighbours(meet(v, _mm512_permutex_epi64(v, 0x4e), 0xcc));
}

INLINE vector sort_lanes(vector v)
{
    v = meet_neighbours(v);
    v = meet_neighbours(meet(v, _mm512_permutex_epi64(v, 0x1b), 0xcc));
    return merge_fours(meet(v, reverse(v), 0xf0));
}

INLINE vector merge_lanes(vector v)
{
    return merge_fours(meet(v, _mm512_shuffle_i64x2(v, v, 0x4e), 0xf0));
}

INLINE size_t part_lanes(const uint64_t *from, uint64_t pivot, uint64_t *low, uint64_t *high)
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

INLINE uint64_t lanes_without(__m512i v, uint64_t bits)
{
    return _mm512_testn_epi64_mask(v, _mm512_set1_epi64((int64_t)bits));
}

static TARGET struct ties find_ties(const uint64_t *entries, uint64_t wanted)
{
    (void)wanted;
    struct ties ties = {0, 0};
#pragma GCC unroll 8
    for (int i = 0; i < 64; i += LANES) {
        __m512i v = _mm512_loadu_si512(entries + i);
        ties.same |= lanes_without(v ^ _mm512_loadu_si512(entries + i + 1), ~ENTRY_INDEX_MASK) << i;
        ties.ended |= lanes_without(v, ENTRY_LAST_BYTE) << i;
    }
    return ties;
}

const struct kernel kernel_avx512 = {"avx512",  supported, encode,   decode,
                                     find_ends, sort_runs, find_ties};
#endif
