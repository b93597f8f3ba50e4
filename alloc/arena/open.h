/* For the drop-in and heapview: an arena with just these flags, whatever tool is watching. */
#ifndef ALLOC_OPEN_H
#define ALLOC_OPEN_H

#include "alloc.h"
#include "core/mapping.h"

/* Otherwise as alloc_arena_create and alloc_arena_create_in, but they list no leaks. */
alloc_arena *alloc_open(size_t limit, unsigned flags);
alloc_arena *alloc_open_in(void *buffer, size_t size, unsigned flags);

/* The drop-in's one arena, in static memory. It calls nothing that might allocate, and its lock has
 * no bias, so that a program under it makes no system call that its own malloc would not. */
alloc_arena *alloc_open_for_process(unsigned flags, enum huge_pages huge_pages);

#endif
