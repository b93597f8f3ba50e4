/*
 * The forms that words take for --keep-order and --without, beside those of order/key.h.
 *
 * Under --keep-order, a word without keys is *numbered*:
 *
 *     its size | the word | its position in the input
 *
 * That is not the order of the words, but it brings equal ones together, the earliest first.
 *
 * A word of a --without file is an *exclusion*. If it has keys, it must be the first of the words
 * with those keys to reach the output, so that none of them is written. Where words have positions,
 * it gets position 0. Otherwise it is cut down to a bound: its key without the MARK, which sorts
 * just before them, or under -r with the next byte in the MARK's place, which sorts just after.
 */
#ifndef WSORT_LIST_FORM_H
#define WSORT_LIST_FORM_H

#include "order/key.h"

/* These are the digits of put_digits. None is 0, and rows of one length compare as numbers. */
enum { DIGIT_BITS = 7, MOST_DIGITS = 8 };

/* Writes the lowest `digits` digits, from 1 to MOST_DIGITS, and may overrun them by up to 7 bytes.
 * Returns their end. */
static inline char *digits_put(char *to, uint64_t number, size_t digits)
{
    number = (number & 0x000000000fffffff) | (number << 4 & 0x0fffffff00000000);
    number = (number & 0x00003fff00003fff) | (number << 2 & 0x3fff00003fff0000);
    number = (number & 0x007f007f007f007f) | (number << 1 & 0x7f007f007f007f00);
    number = (number | 0x8080808080808080) << 8 * (MOST_DIGITS - digits);
    number = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_bswap64(number) : number;
    memcpy(to, &number, sizeof number);
    return to + digits;
}

static inline bool has_numbered_words(const struct options *options)
{
    return options->keep_order && !has_keys(options);
}

/* Replaces each word by its numbered form, which lasts until the buffer changes. The positions
 * count up from `position`. */
bool numbered_derive(struct buffer *buffer, struct word *words, size_t count, uint64_t position);

/* Returns the original word. Its last byte is not the closing 0 but the start of its position. */
static inline struct word numbered_strip(struct word word)
{
    size_t start = 1;
    while (word.text[start - 1] & 0x80)
        start++;
    return (struct word){word.text + start, word.size - start - MOST_DIGITS};
}

/* Compares all but the positions. */
static inline bool numbered_equal(struct word a, struct word b)
{
    size_t size = a.size - 1 - MOST_DIGITS;
    return common_prefix(a.text, b.text, size) == size;
}

/* Returns the MOST_DIGITS digits of a numbered word's position. */
static inline const char *numbered_position(struct word word)
{
    return word.text + word.size - 1 - MOST_DIGITS;
}

/* Rewrites words with keys as exclusions. */
void exclusions_derive(const struct options *options, struct word *words, size_t count);

/* Compares words with positions as key_compare does, but no last resort can put an exclusion behind
 * a word with its keys in the output. */
int exclusions_compare(struct keys *keys, struct word a, struct word b);

/* Returns whether a word has the keys of an exclusion. */
bool exclusion_covers(struct keys *keys, struct word exclusion, struct word word);

#endif
