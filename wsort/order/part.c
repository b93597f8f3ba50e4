#include "order/part.h"

#include "order/cell_number.h"
#include "order/collation.h"
#include "order/floating.h"
#include "order/month.h"
#include "order/number.h"
#include "order/random.h"
#include "order/version.h"

/* No part needs more than twice the size of its field, plus this. */
enum { PART_OVERHEAD = 64 };

/* A text part is its bytes and TEXT_END. The bytes up to ESCAPE, which are rare, take two. */
enum { TEXT_END = LOWEST, ESCAPE = 3 };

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

static inline unsigned char *put_text(unsigned char *to, struct field field)
{
    size_t size = field_size(field);
    for (size_t at = 0; at < size; at += sizeof(sixteen)) {
        sixteen bytes = sixteen_load(field.start + at);
        *(sixteen *)(to + at) = bytes;
        if (sixteen_bits((sixteen)(bytes <= ESCAPE) & sixteen_first(size - at)))
            return put_escaped(to, field);
    }
    to[size] = TEXT_END;
    return to + size + 1;
}

static inline unsigned char *put_integer(struct key_text *text, uint64_t value)
{
    unsigned char *to = key_text_room(text, PART_OVERHEAD);
    if (!to)
        return NULL;
    int digits = (63 - __builtin_clzll(value | 1)) / DIGIT_BITS + 1;
    *to = (unsigned char)digits;
    return put_digits(to + 1, value, digits);
}

/* Text comes last in the key's own direction, and empty cells after it. Texts are equal to each
 * other, so that later keys decide, except where that would have -u drop them. */
static unsigned char *put_any_cell(struct key_text *text, const struct order *order,
                                   const struct sort_key *key, struct field value)
{
    size_t longest = field_size(value) + CELL_NUMBER_GROWTH;
    size_t room = 2 * longest + PART_OVERHEAD;
    unsigned char *to = key_text_room(text, room + longest);
    if (!to)
        return NULL;
    enum cell_kind kind = cell_number_read(&value, key->decimal_mark, (char *)to + room);
    if (kind > CELL_TEXT)
        return number_put(to, order->alphabet, value);
    int last = HIGHEST_NUMBER + 1 + (order->unique && kind == CELL_EMPTY);
    *to++ = (unsigned char)(key->flags & KEY_REVERSE ? 256 - last : last);
    return order->unique && kind == CELL_TEXT ? put_text(to, value) : to;
}

static inline unsigned char *put_cell_number(unsigned char *to, struct key_text *text,
                                             const struct order *order, const struct sort_key *key,
                                             struct field value)
{
    struct short_number number = number_scan(value, '.');
    if (!cell_number_is_usual(value, number))
        return put_any_cell(text, order, key, value);
    return number_is_short(number) ? number_put_short(to, number)
                                   : number_put_any(to, order->alphabet, value);
}

/* Beside the flags of KEY_KINDS, and 0 for text. */
enum { COLLATED = KEY_RECORD };

/* Returns the end of the part, or NULL. */
static inline __attribute__((always_inline)) unsigned char *
put_field(struct key_text *text, struct buffer *scratch, const struct order *order,
          const struct sort_key *key, struct field field, size_t limit, const unsigned kind)
{
    if (kind == COLLATED) {
        unsigned char *end = collation_weigh(text, scratch, order, key, field, limit);
        if (end)
            *end++ = TEXT_END; /* which is no weight, as it ends a level */
        return end;
    }
    limit = kind == 0 ? size_min(limit, field_size(field)) : field_size(field);
    /* The room comes first, so that a long line waits for the growth lock before it is copied. */
    unsigned char *to = key_text_room(text, 2 * limit + PART_OVERHEAD);
    if (!to)
        return NULL;
    field = field_value(scratch, order, key, field, limit);
    if (kind & (KEY_GENERAL | KEY_RANDOM))
        field = field_terminate(scratch, field);
    if (!field.start)
        return NULL;

    switch (kind) {
    case 0:
        return put_text(to, field);
    case KEY_NUMERIC:
        return order->csv ? put_cell_number(to, text, order, key, field)
                          : number_put(to, order->alphabet, field);
    case KEY_HUMAN:
        return number_put_human(to, order->alphabet, field);
    case KEY_GENERAL:
        return floating_put(to, field.start);
    case KEY_MONTH:
        return month_put(to, order->alphabet, field);
    case KEY_VERSION:
        return version_put(to, field);
    default: /* -R, which overrides -V */
        return random_put(text, order, field);
    }
}

/* Takes all up to `end` into the key, which is the last of the text. */
static inline bool finish_part(struct key_text *text, struct key_span *span, unsigned char *end,
                               bool inverted, size_t limit)
{
    if (!end)
        return false;
    unsigned char *all = (unsigned char *)text->buffer.text;
    if (inverted)
        invert_bytes(all + text->used, end);
    span->size = size_min((size_t)(end - all) - span->start, limit);
    text->used = span->start + span->size;
    return true;
}

static inline __attribute__((always_inline)) bool
append_fields(struct key_text *text, struct buffer *scratch, const struct order *order,
              const struct sort_key *key, const struct word *fields, struct key_batch batch,
              const unsigned kind)
{
    bool inverted = is_inverted(order, key);
    for (size_t i = 0; i < batch.count; i++) {
        struct key_span span = batch.spans[i];
        if (!key_text_resume(text, &span))
            return false;
        unsigned char *end = put_field(text, scratch, order, key, word_field(fields[i]),
                                       batch.limit - span.size, kind);
        if (!finish_part(text, &span, end, inverted, batch.limit))
            return false;
        batch.spans[i] = span;
    }
    return true;
}

/* The common kinds each get a loop of their own. */
bool parts_append(struct key_text *text, struct buffer *scratch, const struct order *order,
                  const struct sort_key *key, const struct word *fields, struct key_batch batch)
{
    unsigned kind = key->flags & KEY_KINDS;
    if (is_collated(order, key))
        return append_fields(text, scratch, order, key, fields, batch, COLLATED);
    if (kind == 0)
        return append_fields(text, scratch, order, key, fields, batch, 0);
    if (kind == KEY_NUMERIC)
        return append_fields(text, scratch, order, key, fields, batch, KEY_NUMERIC);
    return append_fields(text, scratch, order, key, fields, batch, kind);
}

bool parts_append_integers(struct key_text *text, const uint64_t *integers, bool inverted,
                           struct key_batch batch)
{
    for (size_t i = 0; i < batch.count; i++) {
        struct key_span span = batch.spans[i];
        if (!key_text_resume(text, &span) ||
            !finish_part(text, &span, put_integer(text, integers[i]), inverted, batch.limit))
            return false;
        batch.spans[i] = span;
    }
    return true;
}
