#include "order/part.h"

#include "order/collation.h"
#include "order/floating.h"
#include "order/month.h"
#include "order/number.h"
#include "order/random.h"
#include "order/version.h"

/* No part needs more than twice the size of its field, plus this. */
enum { PART_OVERHEAD = 64 };

/* A text part is its bytes and TEXT_END. The bytes up to ESCAPE, which are rare, take two. */
enum { TEXT_END = LOWEST, ESCAPE };

static unsigned char *put_escaped(unsigned char *to, struct field field)
{
    for (const char *at = field.start; at < field.end; at++) {
        unsigned char byte = (unsigned char)*at;
        if (byte <= ESCAPE) {
            *to++ = ESCAPE;
            byte += LOWEST;
        }
        *to++ = byte;
    }
    *to = TEXT_END;
    return to + 1;
}

static unsigned char *put_text(unsigned char *to, struct field field)
{
    size_t size = field_size(field);
    for (size_t at = 0; at < size; at += 8) {
        memcpy(to + at, field.start + at, 8);
        uint64_t low = zero_bytes(load_little(field.start + at) & 0xfcfcfcfcfcfcfcfc);
        if (low && at + (size_t)__builtin_ctzll(low) / 8 < size)
            return put_escaped(to, field);
    }
    to[size] = TEXT_END;
    return to + size + 1;
}

static unsigned char *put_collated(struct key_text *text, struct buffer *scratch,
                                   const struct sort_key *key, struct word line)
{
    char weights[LONGEST_WEIGHTS + SLACK];
    const char *end = collation_weigh(text, scratch, key, line, weights);
    unsigned char *to = end ? key_text_room(text, 2 * (size_t)(end - weights) + 1) : NULL;
    return to ? put_text(to, (struct field){weights, end}) : NULL;
}

/* Returns the end of the part, or NULL. */
static unsigned char *put_part(struct key_text *text, struct buffer *scratch,
                               const struct sort_key *key, struct word line)
{
    const struct options *options = text->buffer.job->options;
    if (is_collated(options, key))
        return put_collated(text, scratch, key, line);
    struct field field = field_find(options, key, line);
    /* The room comes first, so that a long line waits for the growth lock before it is copied. */
    unsigned char *to = key_text_room(text, 2 * field_size(field) + PART_OVERHEAD);
    if (!to)
        return NULL;
    if (key->flags & (KEY_GENERAL | KEY_RANDOM))
        field = field_decode(scratch, key, field, SIZE_MAX);
    else if (key->flags & KEY_FILTERS)
        field = field_filter(scratch, key, field, SIZE_MAX);
    if (!field.start)
        return NULL;

    switch (key->flags & KEY_KINDS) {
    case 0:
        return put_text(to, field);
    case KEY_NUMERIC:
        return number_put(to, options->alphabet, field);
    case KEY_HUMAN:
        return number_put_human(to, options->alphabet, field);
    case KEY_GENERAL:
        return floating_put(to, field.start);
    case KEY_MONTH:
        return month_put(to, options->alphabet, field);
    case KEY_VERSION:
        return version_put(to, field);
    default: /* -R, which overrides -V */
        return random_put(text, field);
    }
}

bool part_append(struct key_text *text, struct buffer *scratch, const struct sort_key *key,
                 struct word line)
{
    unsigned char *end = put_part(text, scratch, key, line);
    if (!end)
        return false;
    if (is_inverted(text->buffer.job->options, key))
        invert_bytes((unsigned char *)text->buffer.text + text->used, end);
    key_text_advance(text, end);
    return true;
}

size_t part_growth(const struct options *options, const struct sort_key *key)
{
    if (is_collated(options, key))
        return 0;
    return options->alphabet->collates && key->flags & KEY_RANDOM ? TRANSFORM_GROWTH : 2;
}
