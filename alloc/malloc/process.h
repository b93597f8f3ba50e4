/* The one per-thread arena that stands behind the C library's names, and its life in a process. */
#ifndef ALLOC_MALLOC_PROCESS_H
#define ALLOC_MALLOC_PROCESS_H

#include "arena/arena.h"

/* The calling thread's heap in that arena, or NULL. The arena is never reset, so it stays valid. */
extern THREAD_LOCAL struct thread_heap *alloc_process_heap;

/* Made at the first call, which may come before any constructor. Also sets alloc_process_heap, if
 * the thread has one by now. */
alloc_arena *alloc_process_arena(void);

/* For a debugger: alloc_arena_print of that arena. */
void alloc_process_print(void);

#endif
