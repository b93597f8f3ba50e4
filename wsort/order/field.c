#include "order/field.h"

#include "base/size.h"

#define EACH_BYTE(value) (0x0101010101010101U * (uint64_t)(unsigned char)(value))

/* Returns the first separator from `at` on, or else `end`. */
static const char *find_separator(char separator, const char *at, const char *end)
{
    for (; at < end; at += 8) {
        uint64_t found = zero_bytes(load_little(at) ^ EACH_BYTE(separator));
        if (found) {
            at += __builtin_ctzll(found) / 8;
            break;
        }
    }
    return at < end ? at : end;
}

/* Returns the first blank from `at` on, or else `end`. No locale has one from '!' to DEL, so it
 * asks the alphabet only about other bytes. */
static const char *find_blank(const struct alphabet *alphabet, const char *at, const char *end)
{
    for (; at < end; at += 8) {
        uint64_t bytes = load_little(at);
        uint64_t others = (~((bytes | EACH_BYTE(0x80)) - EACH_BYTE('!')) | bytes) & EACH_BYTE(0x80);
        for (; others; others &= others - 1) {
            const char *other = at + __builtin_ctzll(others) / 8;
            if (other >= end)
                return end;
            if (is_blank(alphabet, *other))
                return other;
        }
    }
    return end;
}

/* Returns the end of the field that starts at `at`. Without -t, a field starts with its blanks. */
static inline const char *find_field_end(const struct options *options, const char *at,
                                         const char *end)
{
    const struct alphabet *alphabet = options->alphabet;
    if (options->separator >= 0)
        return find_separator(alphabet->separator, at, end);
    return find_blank(alphabet, skip_blanks(alphabet, at, end), end);
}

static inline const char *skip_fields(const struct options *options, const char *at,
                                      const char *end, size_t count)
{
    for (; count > 0 && at < end; count--) {
        at = find_field_end(options, at, end);
        at += options->separator >= 0 && at < end;
    }
    return at;
}

/* As in GNU sort, an offset may lead beyond its field, as far as the end of the line. */
static const char *skip_into(const struct options *options, const char *at, const char *end,
                             bool blanks, size_t offset)
{
    if (blanks)
        at = skip_blanks(options->alphabet, at, end);
    return at + size_min(offset, (size_t)(end - at));
}

struct field field_find(const struct options *options, const struct sort_key *key, struct word line)
{
    const char *end = line.text + line.size - 1;
    const char *first = skip_fields(options, line.text, end, key->start_field);
    const char *start =
        skip_into(options, first, end, key->flags & KEY_START_BLANKS, key->start_offset);
    if (key->end_field == LAST_FIELD)
        return (struct field){start, end};

    const char *last = key->end_field >= key->start_field
                           ? skip_fields(options, first, end, key->end_field - key->start_field)
                           : skip_fields(options, line.text, end, key->end_field);
    end = key->end_offset == 0
              ? find_field_end(options, last, end)
              : skip_into(options, last, end, key->flags & KEY_END_BLANKS, key->end_offset);
    return (struct field){start, end > start ? end : start};
}

struct field field_filter(struct buffer *buffer, const struct sort_key *key, struct field field,
                          size_t limit)
{
    limit = size_min(limit, field_size(field));
    if (!buffer_reserve(buffer, limit + 1))
        return (struct field){NULL, NULL};
    char *copy = buffer->text;
    if (!(key->flags & KEY_FILTERS))
        return (struct field){copy, mempcpy(copy, field.start, limit)};

    const struct alphabet *alphabet = buffer->job->options->alphabet;
    bool fold = key->flags & KEY_FOLD;
    unsigned needed = key->flags & KEY_PRINTING ? IS_PRINTING : 0;
    if (key->flags & KEY_DICTIONARY) /* which overrides -i, and so keeps tabs */
        needed = IS_DICTIONARY;
    size_t size = 0;
    for (const char *at = field.start; at < field.end && size < limit; at++) {
        unsigned char byte = (unsigned char)*at;
        copy[size] = (char)(fold ? alphabet->upper[byte] : byte);
        size += (alphabet->classes[byte] & needed) == needed;
    }
    return (struct field){copy, copy + size};
}

struct field field_decode(struct buffer *buffer, const struct sort_key *key, struct field field,
                          size_t limit)
{
    struct field copy = field_filter(buffer, key, field, limit);
    if (copy.start) {
        job_decode(buffer->job, buffer->text, field_size(copy));
        buffer->text[field_size(copy)] = 0;
    }
    return copy;
}
