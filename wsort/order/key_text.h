/* The text that keys are appended to, and the bytes that they may hold. */
#ifndef WSORT_KEY_TEXT_H
#define WSORT_KEY_TEXT_H

#include "job/buffer.h"
#include "kernel/sixteen.h"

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

/* A key within the text, by offsets, since the text may move as it grows. */
struct key_span {
    size_t start, size;
};

/* Makes the key the last thing in the text, so that it can be appended to. */
static inline bool key_text_resume(struct key_text *text, struct key_span *key)
{
    if (key->size > 0 && key->start + key->size != text->used) {
        char *to = (char *)key_text_room(text, key->size);
        if (!to)
            return false;
        word_copy(to, (struct word){text->buffer.text + key->start, key->size});
        text->used += key->size;
    }
    key->start = text->used - key->size;
    return true;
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
    for (unsigned char *at = to + digits; at > to; value >>= DIGIT_BITS)
        *--at = (unsigned char)(value | 0x80);
    return to + digits;
}

/* So many such digits hold any size. */
enum { SIZE_DIGITS = 9 };

#endif
