/* The text that keys are appended to, and the bytes that they may hold. */
#ifndef WSORT_KEY_TEXT_H
#define WSORT_KEY_TEXT_H

#include "job/buffer.h"

/* A 0 closes a word and the MARK closes its key, so a key's bytes run from LOWEST to 255. */
enum { MARK = 1, LOWEST = 2 };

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

/* Reverses the order of a key's bytes: b becomes 257 - b. It may change 15 bytes beyond `end`. */
static inline void invert_bytes(unsigned char *start, const unsigned char *end)
{
    for (; start < end; start += sizeof(sixteen))
        *(sixteen *)start = 1 - *(sixteen *)start;
}

enum { DIGIT_BITS = 7 };

/* Writes the value as so many digits, the most significant first. Each has its top bit set, so none
 * is 0 or the MARK. Eight of them are spread over their bytes in one go. */
static inline unsigned char *put_digits(unsigned char *to, uint64_t value, int digits)
{
    for (; digits > 0 && digits != 8; digits--)
        *to++ = (unsigned char)(value >> DIGIT_BITS * (digits - 1) | 0x80);
    if (digits == 0)
        return to;
    value = (value & 0x000000000fffffff) | (value << 4 & 0x0fffffff00000000);
    value = (value & 0x00003fff00003fff) | (value << 2 & 0x3fff00003fff0000);
    value = (value & 0x007f007f007f007f) | (value << 1 & 0x7f007f007f007f00) | 0x8080808080808080;
    value = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_bswap64(value) : value;
    return mempcpy(to, &value, sizeof value);
}

/* So many such digits hold any size or position. */
enum { SIZE_DIGITS = 9 };

#endif
