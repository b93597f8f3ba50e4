/* A word is some bytes and their number. Past read/, it is all that is known of a line, a
 * NUL-ended string or a CSV row. It may hold any byte, and has no line end. */
#ifndef WSORT_WORD_H
#define WSORT_WORD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/size.h"

/* Every buffer of words has this many spare bytes behind it, so that loads and copies of a fixed
 * width may run past a word's end. It is the size of the widest vector. */
enum { SLACK = 64 };

struct word {
    const char *text;
    size_t size;
};

static inline struct word word_empty(void)
{
    static const char text[SLACK];
    return (struct word){text, 0};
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

static inline void store_little(char *to, uint64_t bytes)
{
    bytes = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? bytes : __builtin_bswap64(bytes);
    memcpy(to, &bytes, sizeof bytes);
}

/* A table by size has this many rows, and serves longer words with its last. That takes a branch
 * that is predicted, where a tighter table would take three instructions for each word. */
enum { SIZE_ROWS = 128 };

static inline size_t size_row(size_t size)
{
    if (__builtin_expect(size >= SIZE_ROWS, 0)) {
        __asm__(""); /* keeps the branch */
        size = SIZE_ROWS - 1;
    }
    return size;
}

/* Loads as load_little does, but bytes from `size` on count as 0. */
static inline uint64_t load_padded(const char *text, size_t size)
{
    __extension__ static const uint64_t masks[SIZE_ROWS] = {0,
                                                            0xff,
                                                            0xffff,
                                                            0xffffff,
                                                            0xffffffff,
                                                            0xffffffffff,
                                                            0xffffffffffff,
                                                            0xffffffffffffff,
                                                            [8 ... SIZE_ROWS - 1] = UINT64_MAX};
    return load_little(text) & masks[size_row(size)];
}

/* Returns a word's first eight bytes, padded with zeros, as a number that compares as they do. */
static inline uint64_t word_head(struct word word)
{
    return __builtin_bswap64(load_padded(word.text, word.size));
}

static inline bool words_equal(struct word a, struct word b)
{
    return a.size == b.size && memcmp(a.text, b.text, a.size) == 0;
}

/* Compares as strcmp does. */
static inline int words_compare(struct word a, struct word b)
{
    int order = memcmp(a.text, b.text, size_min(a.size, b.size));
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

/* Returns the length of two words' common prefix, which is at most `limit`. */
static inline size_t common_prefix(struct word a, struct word b, size_t limit)
{
    limit = size_min(limit, size_min(a.size, b.size));
    for (size_t shared = 0; shared < limit; shared += 8) {
        uint64_t differences = load_little(a.text + shared) ^ load_little(b.text + shared);
        if (differences)
            return size_min(shared + (size_t)__builtin_ctzll(differences) / 8, limit);
    }
    return limit;
}

typedef unsigned char sixteen __attribute__((vector_size(16), aligned(1), may_alias));

enum { SHORT_WORD = 2 * sizeof(sixteen) };

/* What follows a word may be where it goes. */
static inline void copy_short(char *to, const char *from)
{
    sixteen first = *(const sixteen *)from;
    sixteen second = *(const sixteen *)(from + sizeof first);
    *(sixteen *)to = first;
    *(sixteen *)(to + sizeof first) = second;
}

static inline void copy_in_steps(char *to, struct word word)
{
    for (size_t at = 0; at < word.size; at += SHORT_WORD)
        copy_short(to + at, word.text + at);
}

/* Copies a word, and up to 32 bytes of whatever follows it: a fixed width needs no branch on the
 * length, which the processor could not predict. Returns the end of the copy. */
static inline char *word_copy(char *to, struct word word)
{
    copy_short(to, word.text);
    if (__builtin_expect(word.size <= SHORT_WORD, 1))
        return to + word.size;
    if (word.size > 4 * SHORT_WORD)
        return mempcpy(to, word.text, word.size);
    copy_in_steps(to + SHORT_WORD, word_from(word, SHORT_WORD));
    return to + word.size;
}

#endif
