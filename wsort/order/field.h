/* Finds the bytes of a record that a key selects: fields as GNU sort has them, or cells of CSV. */
#ifndef WSORT_FIELD_H
#define WSORT_FIELD_H

#include "job/buffer.h"
#include "kernel/sixteen.h"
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

static inline bool has_offsets(const struct sort_key *key)
{
    return key->start_offset > 0 || key->end_offset > 0 || key->flags & KEY_START_BLANKS;
}

/* Returns whether the value of one cell lies in one piece, and then narrows the cell to it. */
static inline bool strip_quotes(struct field *cell)
{
    size_t size = field_size(*cell);
    if (size == 0 || *cell->start != '"')
        return true;
    if (size < 2 || cell->end[-1] != '"')
        return false;
    struct field value = {cell->start + 1, cell->end - 1};
    for (const char *at = value.start; at < value.end; at += sizeof(sixteen))
        if (sixteen_bits((sixteen)(sixteen_load(at) == '"') &
                         sixteen_first((size_t)(value.end - at))))
            return false;
    *cell = value;
    return true;
}

/* What field_value does where it cannot just point into the field. */
struct field field_convert(struct buffer *buffer, const struct order *order,
                           const struct sort_key *key, struct field field, size_t limit);

/* Returns the first `limit` bytes of what is compared: the field without the quotes of CSV, and as
 * -d, -i and -f change it. Several cells have a NUL between them. The result may lie in the buffer.
 * Its start is NULL if memory has run out. */
static inline struct field field_value(struct buffer *buffer, const struct order *order,
                                       const struct sort_key *key, struct field field, size_t limit)
{
    bool is_bare_cell = order->csv && key->end_field == key->start_field && !has_offsets(key) &&
                        !(key->flags & KEY_FILTERS);
    if (!field_is_value(order, key) && !(is_bare_cell && strip_quotes(&field)))
        return field_convert(buffer, order, key, field, limit);
    return (struct field){field.start, field.start + size_min(limit, field_size(field))};
}

/* Moves a value to the buffer, and puts a NUL behind it. */
struct field field_terminate(struct buffer *buffer, struct field value);

/* Copies cells without their quotes, and with a NUL in place of each separator. Returns the end. */
char *cells_unquote(char *to, struct field cells, char separator);

#endif
