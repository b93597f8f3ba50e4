/* The text that keys are appended to, and the bytes that they may hold. */
#ifndef WSORT_KEY_TEXT_H
#define WSORT_KEY_TEXT_H

#include "job/buffer.h"

/* A part has no 0, which the sorter is faster without. Its bytes run from LOWEST to 255. */
enum { LOWEST = 1, MIDDLE = 128 };

struct key_text {
    struct buffer buffer;
    size_t used;
};

/* Reserves `size` more bytes, with SLACK behind them, and returns where they start. Returns NULL if
 * memory has run out. */
static inline unsigned char *key_text_room(struct key_text *text, size_t size)
{
    if (text->used + size >= text->buffer.capacity &&
        !buffer_reserve(&text->buffer, text->used + size))
        return NULL;
    return (unsigned char *)text->buffer.text + text->used;
}

static inline void key_text_advance(struct key_text *text, const unsigned char *end)
{
    text->used = (size_t)(end - (unsigned char *)text->buffer.text);
}

typedef unsigned char sixteen __attribute__((vector_size(16), aligned(1), may_alias));

/* Points to a vector whose first `count` bytes are all ones. */
static inline const sixteen *first_bytes(size_t count)
{
    static const uint64_t ones_then_zeros[4] = {UINT64_MAX, UINT64_MAX};
    return (const sixteen *)((const char *)ones_then_zeros + 16 - size_min(count, 16));
}

/* Reverses the order of a key's bytes: b becomes 256 - b. It may change 15 bytes beyond `end`. */
static inline void invert_bytes(unsigned char *start, const unsigned char *end)
{
    for (; start < end; start += sizeof(sixteen))
        *(sixteen *)start = -*(sixteen *)start;
}

enum { DIGIT_BITS = 7 };

/* Writes the value as so many digits, the most significant first. Each has its top bit set. */
static inline unsigned char *put_digits(unsigned char *to, uint64_t value, int digits)
{
    for (; digits > 0; digits--)
        *to++ = (unsigned char)(value >> DIGIT_BITS * (digits - 1) | 0x80);
    return to;
}

/* So many such digits hold any size. */
enum { SIZE_DIGITS = 9 };

#endif
