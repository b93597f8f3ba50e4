/* Sixteen bytes at once, for loops over fields, which are too short to repay a call of a kernel.
 * A comparison of such vectors gives all ones in each byte where it holds. */
#ifndef WSORT_SIXTEEN_H
#define WSORT_SIXTEEN_H

#include "base/word.h"

/* The same bytes as numbers of 16 bits. */
typedef uint16_t eight __attribute__((vector_size(16), aligned(2), may_alias));

static inline sixteen sixteen_load(const void *from)
{
    return *(const sixteen *)from;
}

/* Points to 32 bytes, of which the first `count` are all ones. */
static inline const char *ones_first(size_t count)
{
    static const uint64_t ones_then_zeros[8] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    return (const char *)ones_then_zeros + 32 - count;
}

/* Returns all ones in the first `count` bytes. */
static inline sixteen sixteen_first(size_t count)
{
    return sixteen_load(ones_first(size_min(count, 16)));
}

/* Returns the top bit of each byte. A product gathers eight of them in its own top byte. */
static inline unsigned portable_sixteen_bits(sixteen bytes)
{
    uint64_t low = load_little((const char *)&bytes) & 0x8080808080808080;
    uint64_t high = load_little((const char *)&bytes + 8) & 0x8080808080808080;
    return (unsigned)(low * 0x0002040810204081 >> 56 | high * 0x0002040810204081 >> 56 << 8);
}

#ifdef __SSE2__
#include <emmintrin.h>
#define sixteen_bits(bytes) ((unsigned)_mm_movemask_epi8((__m128i)(bytes)))
#else
#define sixteen_bits(bytes) portable_sixteen_bits((sixteen)(bytes))
#endif

static inline bool word_starts_with(struct word word, struct word prefix)
{
    if (word.size < prefix.size)
        return false;
    for (size_t at = 0; at < prefix.size; at += sizeof(sixteen))
        if (sixteen_bits((sixteen)(sixteen_load(word.text + at) != sixteen_load(prefix.text + at)) &
                         sixteen_first(prefix.size - at)))
            return false;
    return true;
}

/* Does what words_compare does, with no branch for words that differ in their first 16 bytes. */
static inline int words_order(struct word a, struct word b)
{
    size_t both = size_min(a.size, b.size);
    size_t at = 0;
    unsigned same;
    while (__builtin_expect(
        (same = sixteen_bits(sixteen_load(a.text + at) == sixteen_load(b.text + at))) == 0xffff &&
            at + sizeof(sixteen) < both,
        0))
        at += sizeof(sixteen);
    at = size_min(at + (unsigned)__builtin_ctz(same + 1), both);
    return (((unsigned char)a.text[at] + 1) & -(at < a.size)) -
           (((unsigned char)b.text[at] + 1) & -(at < b.size));
}

#endif
