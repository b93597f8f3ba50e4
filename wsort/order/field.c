#include "order/field.h"

/* ---- Finding */

/* As in GNU sort, an offset may lead beyond its field, as far as `end`. */
static const char *skip_into(const struct order *order, const char *at, const char *end,
                             bool blanks, size_t offset)
{
    if (blanks)
        at = skip_blanks(order->alphabet, at, end);
    return at + size_min(offset, (size_t)(end - at));
}

/* Applies the key's offsets to the fields of `whole`, which may reach up to `end`. */
static struct field narrow(const struct order *order, const struct sort_key *key,
                           struct field whole, const char *last_start, const char *end)
{
    const char *start =
        skip_into(order, whole.start, end, key->flags & KEY_START_BLANKS, key->start_offset);
    end = key->end_offset == 0
              ? whole.end
              : skip_into(order, last_start, end, key->flags & KEY_END_BLANKS, key->end_offset);
    return (struct field){start, end > start ? end : start};
}

/* A row keeps the CR of its line end, which is no part of its last cell. */
static void trim_returns(struct word *rows, size_t count)
{
    for (struct word *row = rows; row < rows + count; row++)
        while (row->size > 0 && row->text[row->size - 1] == '\r')
            row->size--;
}

void fields_find(const struct order *order, const struct sort_key *key, struct word *records,
                 size_t count)
{
    if (key->flags & KEY_RECORD)
        return;
    if (order->csv)
        trim_returns(records, count);
    const struct delimiters delimiters = {order->separator, order->csv,
                                          order->alphabet->more_blanks};
    bool narrows = !order->csv && has_offsets(key); /* a cell loses its quotes first */
    bool open_ended = key->end_field == LAST_FIELD;
    if (!narrows && key->start_field == 0 && open_ended)
        return;
    if (!narrows && key->start_field == key->end_field) {
        order->kernel->find_fields(&delimiters, key->start_field, records, count, records);
        return;
    }
    for (struct word *record = records; record < records + count; record++) {
        struct word first = *record;
        struct word last = *record;
        if (key->start_field > 0)
            order->kernel->find_fields(&delimiters, key->start_field, record, 1, &first);
        if (!open_ended)
            order->kernel->find_fields(&delimiters, key->end_field, record, 1, &last);
        struct field whole = {first.text, last.text + last.size};
        if (narrows)
            whole = narrow(order, key, whole, last.text, record->text + record->size);
        *record = (struct word){whole.start, whole.end > whole.start ? field_size(whole) : 0};
    }
}

/* ---- Values */

char *cells_unquote(char *to, struct field cells, char separator)
{
    enum { AT_START, BARE, QUOTED, CLOSED } state = AT_START;
    for (const char *at = cells.start; at < cells.end; at++) {
        if (*at == '"' && state != BARE) {
            if (state == CLOSED)
                *to++ = '"';
            state = state == QUOTED ? CLOSED : QUOTED;
        } else if (*at == separator && state != QUOTED) {
            *to++ = 0;
            state = AT_START;
        } else {
            *to++ = *at;
            state = state == QUOTED ? QUOTED : BARE;
        }
    }
    return to;
}

static struct field cells_value(struct buffer *buffer, const struct order *order,
                                const struct sort_key *key, struct field cells)
{
    bool single = key->end_field == key->start_field;
    if (!single || !strip_quotes(&cells)) {
        if (!buffer_reserve(buffer, field_size(cells) + 1))
            return (struct field){NULL, NULL};
        cells = (struct field){buffer->text,
                               cells_unquote(buffer->text, cells, (char)order->separator)};
    }
    if (!has_offsets(key)) {
        while (!single && cells.end > cells.start && cells.end[-1] == 0)
            cells.end--; /* so that a missing cell equals an empty one */
        return cells;
    }
    const char *before_last = single ? NULL : memrchr(cells.start, 0, field_size(cells));
    return narrow(order, key, cells, before_last ? before_last + 1 : cells.start, cells.end);
}

static char *fold_ascii(char *to, struct field field)
{
    for (size_t at = 0; at < field_size(field); at += sizeof(sixteen)) {
        sixteen bytes = sixteen_load(field.start + at);
        *(sixteen *)(to + at) = bytes - ((sixteen)((bytes >= 'a') & (bytes <= 'z')) & ('a' - 'A'));
    }
    return to + field_size(field);
}

static char *filter(char *to, const struct alphabet *alphabet, unsigned flags, struct field field,
                    size_t limit)
{
    if ((flags & KEY_FILTERS) == KEY_FOLD && alphabet->folds_only_ascii)
        return fold_ascii(to, (struct field){field.start, field.start + limit});
    unsigned needed = flags & KEY_PRINTING ? IS_PRINTING : 0;
    if (flags & KEY_DICTIONARY) /* which overrides -i, and so keeps tabs */
        needed = IS_DICTIONARY;
    const char *full = to + limit;
    for (const char *at = field.start; at < field.end && to < full; at++) {
        unsigned char byte = (unsigned char)*at;
        *to = (char)(flags & KEY_FOLD ? alphabet->upper[byte] : byte);
        to += (alphabet->classes[byte] & needed) == needed;
    }
    return to;
}

/* A value that lies in the buffer fits it, and so stays where it is until it has been copied. */
struct field field_convert(struct buffer *buffer, const struct order *order,
                           const struct sort_key *key, struct field field, size_t limit)
{
    if (order->csv && !(field = cells_value(buffer, order, key, field)).start)
        return field;
    limit = size_min(limit, field_size(field));
    if (!(key->flags & KEY_FILTERS))
        return (struct field){field.start, field.start + limit};
    if (!buffer_reserve(buffer, limit + 1))
        return (struct field){NULL, NULL};
    return (struct field){buffer->text,
                          filter(buffer->text, order->alphabet, key->flags, field, limit)};
}

struct field field_terminate(struct buffer *buffer, struct field value)
{
    size_t size = field_size(value);
    if (!value.start || !buffer_reserve(buffer, size + 1))
        return (struct field){NULL, NULL};
    memmove(buffer->text, value.start, size);
    buffer->text[size] = 0;
    return (struct field){buffer->text, buffer->text + size};
}
