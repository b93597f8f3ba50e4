/* The three operations on a node of the index: in portable C, and the same in SSE2. */
#ifndef ALLOC_NODE_H
#define ALLOC_NODE_H

#include "base/base.h"

#define INDEX_FANOUT ((size_t)16) /* keys in a node, which fills one cache line */

/* Bit i is set if node[i] >= key. */
static inline unsigned node_fits_portable(const int32_t *node, int32_t key)
{
    unsigned fits = 0;
    for (size_t i = 0; i < INDEX_FANOUT; i++)
        fits |= (unsigned)(node[i] >= key) << i;
    return fits;
}

static inline int32_t node_largest_portable(const int32_t *node)
{
    int32_t largest = 0;
    for (size_t i = 0; i < INDEX_FANOUT; i++)
        largest = node[i] > largest ? node[i] : largest;
    return largest;
}

static inline void node_set_portable(int32_t *nodes, size_t entry, int32_t key)
{
    nodes[entry] = key;
}

#ifdef __SSE2__
#include <emmintrin.h>

static inline __m128i quad_select(__m128i mask, __m128i where_set, __m128i elsewhere)
{
    return _mm_or_si128(_mm_and_si128(mask, where_set), _mm_andnot_si128(mask, elsewhere));
}

static inline __m128i quad_max(__m128i a, __m128i b)
{
    return quad_select(_mm_cmpgt_epi32(a, b), a, b);
}

static inline unsigned node_fits(const int32_t *node, int32_t key)
{
    const __m128i *quad = (const __m128i *)node;
    __m128i below = _mm_set1_epi32(key - 1);
    __m128i low = _mm_packs_epi32(_mm_cmpgt_epi32(quad[0], below), _mm_cmpgt_epi32(quad[1], below));
    __m128i top = _mm_packs_epi32(_mm_cmpgt_epi32(quad[2], below), _mm_cmpgt_epi32(quad[3], below));
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(low, top));
}

static inline int32_t node_largest(const int32_t *node)
{
    const __m128i *quad = (const __m128i *)node;
    __m128i largest = quad_max(quad_max(quad[0], quad[1]), quad_max(quad[2], quad[3]));
    largest = quad_max(largest, _mm_shuffle_epi32(largest, _MM_SHUFFLE(1, 0, 3, 2)));
    largest = quad_max(largest, _mm_shuffle_epi32(largest, _MM_SHUFFLE(2, 3, 0, 1)));
    return _mm_cvtsi128_si32(largest);
}

/* Stores a whole vector: a vector load that follows a narrower store has to wait for it. */
static inline void node_set(int32_t *nodes, size_t entry, int32_t key)
{
    __m128i *quad = (__m128i *)nodes + entry / 4;
    __m128i lane = _mm_cmpeq_epi32(_mm_set1_epi32((int)(entry % 4)), _mm_set_epi32(3, 2, 1, 0));
    *quad = quad_select(lane, _mm_set1_epi32(key), *quad);
}
#else
#define node_fits node_fits_portable
#define node_largest node_largest_portable
#define node_set node_set_portable
#endif

#endif
