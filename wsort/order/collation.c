#include "order/collation.h"

#include "order/weight_table.h"

/* Cutting a field within a character or a contraction, such as the Czech "ch", changes the last few
 * weights. This is many times their size. */
enum { UNSETTLED_BYTES = 256 };

char *collation_transform(struct key_text *text, const char *string)
{
    for (size_t size = TRANSFORM_GROWTH * size_min(strlen(string), LONGEST_WEIGHTS);;) {
        char *to = (char *)key_text_room(text, size + 1);
        if (!to)
            return NULL;
        size_t available = text->buffer.capacity - text->used;
        size = strxfrm(to, string, available);
        if (size < available)
            return to;
    }
}

/* Of a long field it transforms only a prefix, which doubles until it settles all that is kept. */
unsigned char *collation_weigh(struct key_text *text, struct buffer *scratch,
                               const struct order *order, const struct sort_key *key,
                               struct field field, size_t limit)
{
    limit = size_min(limit, LONGEST_WEIGHTS);
    for (size_t most = limit + 2 * UNSETTLED_BYTES;; most *= 2) {
        struct field prefix = field_value(scratch, order, key, field, most);
        size_t enough = limit + UNSETTLED_BY_TABLE;
        char *start = (char *)key_text_room(text, enough);
        if (!prefix.start || !start)
            return NULL;
        char *end = weight_table_transform(start, enough, field_word(prefix));
        if (!end) {
            prefix = field_terminate(scratch, prefix);
            if (!prefix.start || !(start = collation_transform(text, prefix.start)))
                return NULL;
            end = strchrnul(start, LEVEL_END);
            enough = limit + UNSETTLED_BYTES;
        }
        size_t size = (size_t)(end - start);
        if (field_size(prefix) < most || size >= enough || memchr(prefix.start, 0, most))
            return (unsigned char *)start + size_min(size, limit);
    }
}

int collation_compare(struct buffer scratch[2], const struct order *order,
                      const struct sort_key *key, struct field a, struct field b)
{
    if (words_equal(field_word(a), field_word(b)))
        return 0;
    a = field_terminate(&scratch[0], field_value(&scratch[0], order, key, a, SIZE_MAX));
    b = field_terminate(&scratch[1], field_value(&scratch[1], order, key, b, SIZE_MAX));
    if (!a.start || !b.start)
        return 0;
    for (; a.start <= a.end && b.start <= b.end;
         a.start += strlen(a.start) + 1, b.start += strlen(b.start) + 1) {
        int difference = strcoll(a.start, b.start);
        if (difference != 0)
            return difference;
    }
    return (a.start <= a.end) - (b.start <= b.end);
}
