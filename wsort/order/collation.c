#include "order/collation.h"

#include "base/size.h"
#include "order/weight_table.h"

/* Cutting a field within a character or a contraction, such as the Czech "ch", changes the last few
 * weights. This is many times their size. */
enum { UNSETTLED_BYTES = 256 };

const char *collation_transform(struct key_text *text, const char *string)
{
    for (size_t size = 0;;) {
        char *to = (char *)key_text_room(text, size + 1);
        if (!to)
            return NULL;
        size_t available = text->buffer.capacity - text->used;
        size = strxfrm(to, string, available);
        if (size < available)
            return to;
    }
}

/* Writes the first level of strxfrm's result behind the used part of `text`. Its start is NULL if
 * memory has run out. */
static struct field first_level(struct key_text *text, struct field string)
{
    char *to = (char *)key_text_room(text, MOST_WEIGHT_BYTES * field_size(string));
    const char *end = to ? weight_table_transform(to, string.start) : NULL;
    if (!to || end)
        return (struct field){to, end};
    const char *levels = collation_transform(text, string.start);
    return (struct field){levels, levels ? strchrnul(levels, LEVEL_END) : NULL};
}

/* Of a long field it transforms only a prefix, which doubles until it settles all that is kept. */
char *collation_weigh(struct key_text *text, struct buffer *scratch, const struct sort_key *key,
                      struct word line, char weights[LONGEST_WEIGHTS])
{
    struct field field = field_find(scratch->job->options, key, line);
    for (size_t limit = LONGEST_WEIGHTS + 2 * UNSETTLED_BYTES;; limit *= 2) {
        struct field prefix = field_decode(scratch, key, field, limit);
        struct field level = prefix.start ? first_level(text, prefix) : prefix;
        if (!level.start)
            return NULL;
        size_t size = field_size(level);
        if (size >= LONGEST_WEIGHTS + UNSETTLED_BYTES || strlen(prefix.start) < limit)
            return mempcpy(weights, level.start, size_min(size, LONGEST_WEIGHTS));
    }
}

int collation_compare(struct buffer scratch[2], const struct sort_key *key, struct word left,
                      struct word right)
{
    struct field a = field_find(scratch->job->options, key, left);
    struct field b = field_find(scratch->job->options, key, right);
    if (field_size(a) == field_size(b) && memcmp(a.start, b.start, field_size(a)) == 0)
        return 0;
    a = field_decode(&scratch[0], key, a, SIZE_MAX);
    b = field_decode(&scratch[1], key, b, SIZE_MAX);
    if (!a.start || !b.start)
        return 0;
    for (; a.start <= a.end && b.start <= b.end;
         a.start += strlen(a.start) + 1, b.start += strlen(b.start) + 1) {
        int order = strcoll(a.start, b.start);
        if (order != 0)
            return order;
    }
    return (a.start <= a.end) - (b.start <= b.end);
}
