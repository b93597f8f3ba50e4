/* halde-sbrk: a pool from one sbrk, and rounded requests. Link libhalde-sbrk.a. */
#ifndef TEXTBOOK_HALDE_SBRK_H
#define TEXTBOOK_HALDE_SBRK_H

#include "halde.h"

#define HALDE_SBRK_MAGIC 0xcafebabe

#ifdef HALDE_COURSE_NAMES
#define MAGIC_NUMBER HALDE_SBRK_MAGIC
#define halde_sbrk_header mblock
#endif

/* Stands before every block. */
struct halde_sbrk_header {
    size_t size;                    /* without the header */
    struct halde_sbrk_header *next; /* the next free block, or the magic number */
};

#endif
