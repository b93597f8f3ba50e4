#include "order/collation.h"

#include "base/size.h"

enum {
    LEVEL_END = 1, /* in strxfrm's result */
    /* Cutting a field within a character or a contraction, such as the Czech "ch", changes the last
     * few weights. This is many times their size. */
    UNSETTLED_BYTES = 256,
};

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

/* Of a long field it transforms only a prefix, which doubles until it settles all that is kept. */
char *collation_weigh(struct key_text *text, struct buffer *scratch, const struct sort_key *key,
                      struct word line, char weights[LONGEST_WEIGHTS])
{
    struct field field = field_find(scratch->job->options, key, line);
    for (size_t limit = LONGEST_WEIGHTS + 2 * UNSETTLED_BYTES;; limit *= 2) {
        const char *prefix = field_decode(scratch, key, field, limit).start;
        const char *levels = prefix ? collation_transform(text, prefix) : NULL;
        if (!levels)
            return NULL;
        size_t size = (size_t)(strchrnul(levels, LEVEL_END) - levels);
        if (size >= LONGEST_WEIGHTS + UNSETTLED_BYTES || strlen(prefix) < limit)
            return mempcpy(weights, levels, size_min(size, LONGEST_WEIGHTS));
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
