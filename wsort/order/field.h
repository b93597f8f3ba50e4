/* Finds the bytes of a record that a key selects: fields as GNU sort has them, or cells of CSV. */
#ifndef WSORT_FIELD_H
#define WSORT_FIELD_H

#include "base/word.h"
#include "job/buffer.h"
#include "order/order.h"

/* SLACK bytes behind a field may be read. */
struct field {
    const char *start, *end;
};

static inline size_t field_size(struct field field)
{
    return (size_t)(field.end - field.start);
}

static inline struct word field_word(struct field field)
{
    return (struct word){field.start, field_size(field)};
}

static inline struct field word_field(struct word word)
{
    return (struct field){word.text, word.text + word.size};
}

static inline const char *skip_blanks(const struct alphabet *alphabet, const char *at,
                                      const char *end)
{
    while (at < end && is_blank(alphabet, *at))
        at++;
    return at;
}

/* Replaces each record with the key's bytes in it. In CSV those are whole cells, with any quotes.
 */
void fields_find(const struct order *order, const struct sort_key *key, struct word *records,
                 size_t count);

static inline struct field field_find(const struct order *order, const struct sort_key *key,
                                      struct word record)
{
    fields_find(order, key, &record, 1);
    return word_field(record);
}

/* Returns whether field_value can leave every field of the key as it is. */
static inline bool field_is_value(const struct order *order, const struct sort_key *key)
{
    return key->flags & KEY_RECORD || !(order->csv || key->flags & KEY_FILTERS);
}

/* What field_value does for any other key. */
struct field field_convert(struct buffer *buffer, const struct order *order,
                           const struct sort_key *key, struct field field, size_t limit);

/* Returns the first `limit` bytes of what is compared: the field without the quotes of CSV, and as
 * -d, -i and -f change it. Several cells have a NUL between them. The result may lie in the buffer.
 * Its start is NULL if memory has run out. */
static inline struct field field_value(struct buffer *buffer, const struct order *order,
                                       const struct sort_key *key, struct field field, size_t limit)
{
    if (!field_is_value(order, key))
        return field_convert(buffer, order, key, field, limit);
    return (struct field){field.start, field.start + size_min(limit, field_size(field))};
}

/* Moves a value to the buffer, and puts a NUL behind it. */
struct field field_terminate(struct buffer *buffer, struct field value);

/* Copies cells without their quotes, and with a NUL in place of each separator. Returns the end. */
char *cells_unquote(char *to, struct field cells, char separator);

#endif
