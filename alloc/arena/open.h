/* For the drop-in and heapview: an arena with just these flags, whatever tool is watching. */
#ifndef ALLOC_OPEN_H
#define ALLOC_OPEN_H

#include "alloc.h"

/* Otherwise as alloc_arena_create and alloc_arena_create_in, but they list no leaks. */
alloc_arena *alloc_open(size_t limit, unsigned flags);
alloc_arena *alloc_open_in(void *buffer, size_t size, unsigned flags);

#endif
