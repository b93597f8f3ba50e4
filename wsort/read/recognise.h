/* Tells from an input's first bytes how it was saved. */
#ifndef WSORT_RECOGNISE_H
#define WSORT_RECOGNISE_H

#include <stddef.h>

/* How much of an input is looked at. */
enum { HEAD_SIZE = 16384 };

struct format {
    enum { PLAIN_BYTES, UTF16_LITTLE, UTF16_BIG } encoding;
    enum { ENDS_LF, ENDS_CRLF, ENDS_CR } line_ends;
    size_t mark_size;
    const char *note; /* what else it looks like, and what to do about it; or NULL */
};

struct format recognise(const char *head, size_t size);

#endif
