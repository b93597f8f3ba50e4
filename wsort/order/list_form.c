#include "order/list_form.h"

/* A size has seven bits to the byte, the lowest first, and the top bit set in all bytes but the
 * last. So it holds no 0, and no size is the start of another. */
enum { LONGEST_SIZE = 10 };

static char *put_size(char *to, size_t size)
{
    for (; size >= 0x80; size >>= 7)
        *to++ = (char)(size | 0x80);
    *to++ = (char)size;
    return to;
}

bool numbered_derive(struct buffer *buffer, struct word *words, size_t count, uint64_t position)
{
    size_t room = count * (LONGEST_SIZE + MOST_DIGITS);
    for (size_t i = 0; i < count; i++)
        room += words[i].size;
    if (!buffer_reserve(buffer, room))
        return false;
    char *to = buffer->text;
    for (size_t i = 0; i < count; i++) {
        struct word word = words[i];
        char *start = to;
        to = put_size(to, word.size);
        word_copy(to, word);
        to = (char *)put_digits((unsigned char *)to + word.size - 1, position + i, MOST_DIGITS);
        *to++ = 0;
        words[i] = (struct word){start, (size_t)(to - start)};
    }
    return true;
}

static void cut_to_bound(const struct options *options, struct word *word)
{
    char *end = (char *)key_strip(options, *word).text - 1; /* the MARK */
    if (options->reverse)
        ++*end++;
    *end = 0;
    word->size = (size_t)(end + 1 - word->text);
}

void exclusions_derive(const struct options *options, struct word *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (has_positions(options))
            keys_set_positions(options, &words[i], 1, 0);
        else
            cut_to_bound(options, &words[i]);
    }
}

static bool is_exclusion(const struct options *options, struct word word)
{
    unsigned char zero[SIZE_DIGITS];
    put_digits(zero, options->reverse ? UINT64_MAX : 0, SIZE_DIGITS);
    return memcmp(key_strip(options, word).text - SIZE_DIGITS, zero, SIZE_DIGITS) == 0;
}

int exclusions_compare(struct keys *keys, struct word a, struct word b)
{
    const struct options *options = keys->batch.buffer.job->options;
    int order = is_exclusion(options, b) - is_exclusion(options, a);
    if (order == 0 || key_compare_loosely(keys, a, b) != 0)
        return key_compare(keys, a, b);
    return options->reverse ? -order : order;
}

bool exclusion_covers(struct keys *keys, struct word exclusion, struct word word)
{
    const struct options *options = keys->batch.buffer.job->options;
    if (has_positions(options))
        return key_compare_loosely(keys, exclusion, word) == 0;
    size_t key_size = exclusion.size - 1 - options->reverse;
    return key_size < word.size && memcmp(exclusion.text, word.text, key_size) == 0 &&
           word.text[key_size] == MARK;
}
