#include "order/field.h"

#include "base/quotes.h"

/* ---- Finding */

/* Goes through the places where a record's fields end, 64 bytes at a time. */
struct walk {
    const struct order *order;
    const char *block, *end;
    uint64_t ends; /* those of the block that are still to come */
    struct quote_state quotes;
    bool after_text; /* the byte before the block is no blank */
};

/* Without -t, a field starts with its blanks. */
static inline uint64_t find_blanks_after_text(struct walk *walk)
{
    const struct alphabet *alphabet = walk->order->alphabet;
    uint64_t blanks = 0;
    for (const char *blank = alphabet->blanks; *blank; blank += 2) {
        struct masks found = walk->order->kernel->find_bytes(walk->block, blank[0], blank[1]);
        blanks |= found.first | found.second;
    }
    uint64_t ends = blanks & (~blanks << 1 | walk->after_text);
    walk->after_text = !(blanks >> 63);
    return ends;
}

static inline uint64_t find_ends(struct walk *walk)
{
    const struct order *order = walk->order;
    if (order->separator < 0)
        return find_blanks_after_text(walk);
    struct masks found = order->kernel->find_bytes(walk->block, (char)order->separator, '"');
    if (!order->csv)
        return found.first;
    return found.first & ~quotes_advance(&walk->quotes, found.second, found.first, 64);
}

/* Returns the end of the next field, which is the record's end once there are no more. */
static inline __attribute__((always_inline)) const char *next_end(struct walk *walk)
{
    while (!walk->ends) {
        if (walk->end - walk->block <= 64)
            return walk->end;
        walk->block += 64;
        walk->ends = find_ends(walk);
    }
    const char *end = walk->block + __builtin_ctzll(walk->ends);
    walk->ends &= walk->ends - 1;
    return end < walk->end ? end : walk->end;
}

static struct field find_numbered(const struct order *order, struct field record, size_t number)
{
    struct walk walk = {order, .block = record.start, .end = record.end};
    walk.ends = find_ends(&walk);
    const char *start = record.start;
    for (; number > 0 && start < record.end; number--) {
        start = next_end(&walk);
        start += order->separator >= 0 && start < record.end;
    }
    return (struct field){start, start < record.end ? next_end(&walk) : start};
}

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

struct field field_find(const struct order *order, const struct sort_key *key, struct word record)
{
    struct field all = {record.text, record.text + record.size};
    if (key->flags & KEY_RECORD)
        return all;
    /* A row keeps the CR of its line end, which is no part of its last cell. */
    while (order->csv && all.end > all.start && all.end[-1] == '\r')
        all.end--;
    bool open_ended = key->end_field == LAST_FIELD;
    struct field first =
        key->start_field == 0 && open_ended ? all : find_numbered(order, all, key->start_field);
    struct field last = open_ended ? all
                        : key->end_field == key->start_field
                            ? first
                            : find_numbered(order, all, key->end_field);
    struct field whole = {first.start, last.end};
    if (order->csv)
        return (struct field){whole.start, whole.end > whole.start ? whole.end : whole.start};
    return narrow(order, key, whole, last.start, all.end);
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

/* Returns whether the value of one cell lies in one piece, and then narrows the cell to it. */
static inline bool strip_quotes(const struct order *order, struct field *cell)
{
    size_t size = field_size(*cell);
    bool quoted = (size > 0) & (*cell->start == '"');
    if (size > 64)
        return !quoted;
    uint64_t quotes = order->kernel->find_bytes(cell->start, '"', '"').first & first_bits(size);
    if (quoted & (quotes - 1 != (uint64_t)1 << (size - 1) % 64))
        return false;
    *cell = (struct field){cell->start + quoted, cell->end - quoted};
    return true;
}

static struct field cells_value(struct buffer *buffer, const struct order *order,
                                const struct sort_key *key, struct field cells)
{
    bool single = key->end_field == key->start_field;
    if (!single || !strip_quotes(order, &cells)) {
        if (!buffer_reserve(buffer, field_size(cells) + 1))
            return (struct field){NULL, NULL};
        cells = (struct field){buffer->text,
                               cells_unquote(buffer->text, cells, (char)order->separator)};
    }
    const char *before_last = single ? NULL : memrchr(cells.start, 0, field_size(cells));
    return narrow(order, key, cells, before_last ? before_last + 1 : cells.start, cells.end);
}

/* A vector comparison gives -1 where it holds. */
static char *fold_ascii(char *to, struct field field)
{
    typedef unsigned char sixteen __attribute__((vector_size(16), aligned(1), may_alias));
    for (size_t at = 0; at < field_size(field); at += sizeof(sixteen)) {
        sixteen bytes = *(const sixteen *)(field.start + at);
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
struct field field_value(struct buffer *buffer, const struct order *order,
                         const struct sort_key *key, struct field field, size_t limit)
{
    if (order->csv && !(key->flags & KEY_RECORD) &&
        !(field = cells_value(buffer, order, key, field)).start)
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
