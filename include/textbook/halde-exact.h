/* halde-exact: a static pool, and no rounding. Link libhalde-exact.a. */
#ifndef TEXTBOOK_HALDE_EXACT_H
#define TEXTBOOK_HALDE_EXACT_H

#include "halde.h"

#define HALDE_EXACT_MAGIC 0xbaadf00d

#ifdef HALDE_COURSE_NAMES
#define MAGIC_NUMBER HALDE_EXACT_MAGIC
#define halde_exact_header mblock
#endif

/* Stands before every block, at any address: hence packed. */
struct __attribute__((packed, may_alias)) halde_exact_header {
    struct halde_exact_header *next; /* the next free block, or the magic number */
    size_t size;                     /* without the header */
};

#endif
