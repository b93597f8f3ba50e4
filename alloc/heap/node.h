/*
 * The three operations on a node of the index: in portable C, and the same in SSE2. None branches,
 * since what a random workload does to a node cannot be predicted.
 */
#ifndef ALLOC_NODE_H
#define ALLOC_NODE_H

#include "base/base.h"

#define INDEX_FANOUT ((size_t)16) /* keys in a node, which fills one cache line */

/* A key is 0 or lies between these. Its bits are then those of a normal float, and floats are in
 * the order of their bits. SSE2 has a maximum of floats, but none of 32-bit integers. */
#define KEY_MIN INT32_C(0x00800000)
#define KEY_MAX INT32_C(0x7f7fffff)

static inline int32_t max_key(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

/* Bit i is set if node[i] >= key. */
static inline unsigned node_fits_portable(const int32_t *node, int32_t key)
{
    unsigned fits = 0;
    for (size_t i = 0; i < INDEX_FANOUT; i++)
        fits |= (unsigned)(node[i] >= key) << i;
    return fits;
}

/* Makes an entry of a level at least `key`. */
static inline void node_raise_portable(int32_t *level, size_t entry, int32_t key)
{
    level[entry] = max_key(level[entry], key);
}

/* Sets an entry of a level, and returns the largest key in its node. */
static inline int32_t node_set_portable(int32_t *level, size_t entry, int32_t key)
{
    level[entry] = key;
    for (size_t i = 0; i < INDEX_FANOUT; i++)
        key = max_key(key, level[round_down(entry, INDEX_FANOUT) + i]);
    return key;
}

#ifdef __SSE2__
#include <emmintrin.h>

static inline unsigned node_fits(const int32_t *node, int32_t key)
{
    const __m128i *quad = (const __m128i *)node;
    __m128i below = _mm_set1_epi32(key - 1);
    __m128i low = _mm_packs_epi32(_mm_cmpgt_epi32(quad[0], below), _mm_cmpgt_epi32(quad[1], below));
    __m128i top = _mm_packs_epi32(_mm_cmpgt_epi32(quad[2], below), _mm_cmpgt_epi32(quad[3], below));
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(low, top));
}

/* A mask of all lanes but `lane`, which is from -12 to 15. */
static inline __m128 quad_without(ptrdiff_t lane)
{
    static _Alignas(CACHE_LINE)
        const int32_t masks[] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0,
                                 -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};
    return _mm_castsi128_ps(_mm_loadu_si128((const __m128i *)(masks + 15 - lane)));
}

static inline __m128 quad_only(size_t lane, int32_t key)
{
    return _mm_andnot_ps(quad_without((ptrdiff_t)lane), _mm_castsi128_ps(_mm_set1_epi32(key)));
}

/* These two store a whole vector: a vector load that follows a narrower store has to wait. */
static inline void node_raise(int32_t *level, size_t entry, int32_t key)
{
    __m128 *quad = (__m128 *)level + entry / 4;
    *quad = _mm_max_ps(*quad, quad_only(entry % 4, key));
}

/* The maximum of the other keys does not depend on `key`, so all levels work on theirs at once. */
static inline int32_t node_set(int32_t *level, size_t entry, int32_t key)
{
    const __m128 *node = (const __m128 *)(level + round_down(entry, INDEX_FANOUT));
    ptrdiff_t lane = (ptrdiff_t)(entry % INDEX_FANOUT);
    __m128 others = _mm_max_ps(_mm_max_ps(_mm_and_ps(node[0], quad_without(lane)),
                                          _mm_and_ps(node[1], quad_without(lane - 4))),
                               _mm_max_ps(_mm_and_ps(node[2], quad_without(lane - 8)),
                                          _mm_and_ps(node[3], quad_without(lane - 12))));
    others = _mm_max_ps(others, _mm_shuffle_ps(others, others, _MM_SHUFFLE(1, 0, 3, 2)));
    others = _mm_max_ps(others, _mm_shuffle_ps(others, others, _MM_SHUFFLE(2, 3, 0, 1)));
    __m128 *quad = (__m128 *)level + entry / 4;
    *quad = _mm_or_ps(_mm_and_ps(*quad, quad_without(lane & 3)), quad_only(entry % 4, key));
    return max_key(key, _mm_cvtsi128_si32(_mm_castps_si128(others)));
}
#else
#define node_fits node_fits_portable
#define node_raise node_raise_portable
#define node_set node_set_portable
#endif

#endif
