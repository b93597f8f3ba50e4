/* The one per-thread arena that stands behind the C library's names, and its life in a process. */
#ifndef ALLOC_MALLOC_PROCESS_H
#define ALLOC_MALLOC_PROCESS_H

#include "arena/arena.h"

/*
 * Made at the first call, which may come before any constructor. Also pins the calling thread's
 * local, if it has one by now. Ends the process if there is no room even for an empty arena.
 */
alloc_arena *alloc_process_arena(void);

/* For a debugger: alloc_arena_print of that arena. */
void alloc_process_print(void);

#endif
