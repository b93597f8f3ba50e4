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

/* So many digits (see put_digits) hold any position, and any count of words. */
enum { MOST_DIGITS = 8 };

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
