/* Each halde library is halde.c and one of the three files that define this heap. */
#ifndef TEXTBOOK_HALDE_HEAP_H
#define TEXTBOOK_HALDE_HEAP_H

#include "engine.h"

#include <textbook/halde.h>

#define HALDE_ALIGNMENT _Alignof(max_align_t)

extern struct textbook textbook_halde;

/* The free list's head. A program compiled with HALDE_COURSE_NAMES brings its own. */
extern struct mblock *halde_fsp;

#endif
