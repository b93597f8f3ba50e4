/* Tells from an input's bytes how it was saved. */
#ifndef WSORT_RECOGNISE_H
#define WSORT_RECOGNISE_H

#include "job/options.h"
#include "read/file_type.h"

/* Only this many bytes at an input's start are examined. */
enum { HEAD_SIZE = 16384 };

struct format {
    enum { PLAIN_BYTES, UTF16_LITTLE, UTF16_BIG } encoding;
    enum { ENDS_LF, ENDS_CRLF, ENDS_CR } line_ends;
    size_t mark_size;
    const struct file_type *foreign; /* what it is, if not lines that these options can read */
};

/* `head` is the input's first HEAD_SIZE bytes, or all of it. */
struct format recognise(const struct options *options, const char *head, size_t size);

/* Finds where UTF-16, UTF-32 or a compressed stream begins within whole lines of text. */
struct joined_file recognise_joined(const char *text, size_t size);

/* Returns whether these options decompress that type of input. `type` may be NULL. */
static inline bool is_unpacked(const struct options *options, const struct file_type *type)
{
    return type && type->program && (!options->raw || options->decompress);
}

#endif
