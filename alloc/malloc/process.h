/* The per-thread arena that holds the drop-in's small blocks, and its life in a process. */
#ifndef ALLOC_MALLOC_PROCESS_H
#define ALLOC_MALLOC_PROCESS_H

#include "arena/arena.h"

#define EXPORT __attribute__((visibility("default")))

/* The calling thread's heap in that arena, or NULL. The arena is never reset, so it stays valid. */
extern THREAD_LOCAL struct thread_heap *alloc_process_heap;

/* NULL until the first call, which may come before any constructor. */
extern __attribute__((visibility("hidden"))) alloc_arena *_Atomic alloc_process_arena;

/* A realloc has found no room for a smaller copy, so some block may be any amount too large. */
extern atomic_bool alloc_process_failed_to_shrink;

/* Makes the arena if need be, and sets alloc_process_heap if the thread has a heap by now. */
alloc_arena *alloc_process_start(void);

static ALWAYS_INLINE alloc_arena *process_arena(void)
{
    return LIKELY(alloc_process_heap) ? alloc_process_arena : alloc_process_start();
}

/* For a debugger: alloc_arena_print of that arena, and of the shards. */
void alloc_process_print(void);

#endif
