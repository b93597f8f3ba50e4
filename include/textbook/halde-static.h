/* halde-static: a static pool, and rounded requests. Link libhalde-static.a. */
#ifndef TEXTBOOK_HALDE_STATIC_H
#define TEXTBOOK_HALDE_STATIC_H

#include "halde.h"

#define HALDE_STATIC_MAGIC 0xabadbabe

#ifdef HALDE_COURSE_NAMES
#define MAGIC_NUMBER HALDE_STATIC_MAGIC
#define halde_static_header mblock
#endif

/* Stands before every block. */
struct halde_static_header {
    size_t size;                      /* without the header */
    struct halde_static_header *next; /* the next free block, or the magic number */
};

#endif
