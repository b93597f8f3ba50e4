/* Finds the bytes of a line that a key selects, and copies them as -d, -i and -f change them. */
#ifndef WSORT_FIELD_H
#define WSORT_FIELD_H

#include "base/word.h"
#include "job/buffer.h"
#include "order/alphabet.h"

/* No 0 closes a field, but SLACK bytes behind it may be read. */
struct field {
    const char *start, *end;
};

static inline size_t field_size(struct field field)
{
    return (size_t)(field.end - field.start);
}

static inline const char *skip_blanks(const struct alphabet *alphabet, const char *at,
                                      const char *end)
{
    while (at < end && is_blank(alphabet, *at))
        at++;
    return at;
}

struct field field_find(const struct options *options, const struct sort_key *key,
                        struct word line);

/* Copies the field through the key's filters until the copy has `limit` bytes. The copy's start is
 * NULL if memory has run out. */
struct field field_filter(struct buffer *buffer, const struct sort_key *key, struct field field,
                          size_t limit);

/* Like field_filter, but the copy has the line's original bytes, which may include NULs, and a NUL
 * follows it. */
struct field field_decode(struct buffer *buffer, const struct sort_key *key, struct field field,
                          size_t limit);

#endif
