/*
 * A word as every stage between reading and writing sees it.
 *
 * No word holds its own line end, so one byte value is spare. Splitting moves the values below the
 * line end up by one and turns the line end into 0, which keeps the order; writing undoes it. In
 * between, a word is a C string whatever bytes it held.
 */
#ifndef WSORT_WORD_H
#define WSORT_WORD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Every buffer of words has this many spare bytes behind it, so that loads and copies of a fixed
 * width may run past a word's end. It is the size of the widest vector. */
enum { SLACK = 64 };

struct word {
    const char *text;
    size_t size; /* with the closing 0 */
};

static inline struct word word_empty(void)
{
    static const char text[1 + SLACK];
    return (struct word){text, 1};
}

static inline struct word word_from(struct word word, size_t offset)
{
    return (struct word){word.text + offset, word.size - offset};
}

/* Loads the eight bytes at `text` as a little-endian number. */
static inline uint64_t load_little(const char *text)
{
    uint64_t bytes;
    memcpy(&bytes, text, sizeof bytes);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? bytes : __builtin_bswap64(bytes);
}

/* Returns the next eight bytes of a word as a number that compares as they do. What follows the
 * word's end needs no masking: two different words differ at or before the first 0. */
static inline uint64_t word_key(const char *text)
{
    return __builtin_bswap64(load_little(text));
}

/* Returns nonzero if any of the bytes is 0. The lowest bit that it sets is in the lowest such
 * byte. */
static inline uint64_t zero_bytes(uint64_t bytes)
{
    return (bytes - 0x0101010101010101) & ~bytes & 0x8080808080808080;
}

static inline bool words_equal(struct word a, struct word b)
{
    return a.size == b.size && memcmp(a.text, b.text, a.size) == 0;
}

/* Returns the length of two words' common prefix, without the closing 0 and at most `limit`. */
static inline size_t common_prefix(const char *a, const char *b, size_t limit)
{
    size_t shared = 0;
    while (shared < limit) {
        uint64_t bytes = load_little(a + shared);
        uint64_t stops = zero_bytes(bytes) | (bytes ^ load_little(b + shared));
        if (stops) {
            shared += (size_t)__builtin_ctzll(stops) / 8;
            break;
        }
        shared += 8;
    }
    return shared < limit ? shared : limit;
}

/* Copies a word, and up to 32 bytes of whatever follows it: a fixed width needs no branch on the
 * length, which the processor could not predict. */
static inline void word_copy(char *to, struct word word)
{
    memcpy(to, word.text, 32);
    if (__builtin_expect(word.size <= 32, 1))
        return;
    if (word.size > 128) {
        memcpy(to, word.text, word.size);
        return;
    }
    for (size_t at = 32; at < word.size; at += 32)
        memcpy(to + at, word.text + at, 32);
}

#endif
