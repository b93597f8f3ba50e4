/*
 * Gives the calling thread a heap in an arena, and retires it when the thread ends.
 *
 * A heap is on its thread's list of things to do at exit, so a thread that ends visits only the
 * arenas in which it has one. An arena that is reset or destroyed first takes its heaps off those.
 */
#ifndef ALLOC_ATTACH_H
#define ALLOC_ATTACH_H

#include "thread/thread_heap.h"

/* An arena's way to its pool: NULL until it has one. */
typedef _Atomic(struct heap_table *) shared_table;

/* The calling thread's heap, or NULL. `table` may be NULL. */
static ALWAYS_INLINE struct thread_heap *table_own_heap(const struct heap_table *table)
{
    const struct thread *self = alloc_locals.self;
    return table && self && self->number < table->count ? table->heaps[self->number] : NULL;
}

/* Makes the calling thread's heap, and the pool if need be. NULL if it cannot have one. No lock may
 * be held. */
struct thread_heap *alloc_attach(struct core *core, shared_table *table);

/* Forgets the pool, its heaps and its runs, before the core is reset or destroyed. The caller holds
 * the registry's lock, against threads that are ending. */
void alloc_detach_all(shared_table *table);

#endif
