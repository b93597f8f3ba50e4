/*
 * Makes and finds the calling thread's local in an arena, and retires it when the thread ends.
 *
 * A local lives in its arena, which may be reset or destroyed while the thread lives on. So the
 * thread remembers it only under the pool's id, which no later pool will have.
 */
#ifndef ALLOC_THREAD_H
#define ALLOC_THREAD_H

#include "thread/thread_heap.h"

#define THREAD_SLOTS 8 /* arenas that a thread can alternate between without a lock */

struct thread {
    struct thread_slot {
        uint64_t id;
        struct thread_heap *local;
    } slots[THREAD_SLOTS];
    struct thread_heap *pinned; /* the drop-in's, which needs no id: its arena is never reset */
    bool ended;                 /* from now on the core serves this thread */
    unsigned bare_frees;        /* small ones made without a local, up to BARE_FREES */
};

/*
 * The default model calls into the loader on each access, and may call malloc on the first. glibc
 * keeps room for a little initial-exec data in libraries that are opened later.
 */
#ifdef __GLIBC__
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#else
#define THREAD_LOCAL _Thread_local
#endif

extern THREAD_LOCAL struct thread alloc_thread;

/* Gives a pool its id, and has ending threads visit it. False if they cannot be watched. */
bool alloc_thread_register(struct pool *pool);
void alloc_thread_unregister(struct pool *pool);

/* Makes every thread forget its local in this pool. */
void alloc_thread_forget(struct pool *pool);

/* Keep other threads out of the pool's shared parts across a fork. */
void alloc_thread_freeze(struct pool *pool);
void alloc_thread_thaw(struct pool *pool);

/* In the child. The others may have been anywhere in a fast path, so their runs stay theirs. */
void alloc_thread_forget_others(struct pool *pool);

/* The calling thread's local, or NULL. The caller holds the core's lock. */
struct thread_heap *alloc_thread_find(const struct pool *pool);

/* The calling thread's local, made if need be. NULL if it cannot have one. */
struct thread_heap *alloc_thread_attach(struct pool *pool);

/* The same for a free, but NULL the first few times. */
struct thread_heap *alloc_thread_attach_to_free(struct pool *pool);

/* The calling thread's local if it is at hand, or NULL. */
static ALWAYS_INLINE struct thread_heap *thread_local_in(const struct pool *pool)
{
    const struct thread_slot *slot = &alloc_thread.slots[pool->id % THREAD_SLOTS];
    return slot->id == pool->id ? slot->local : NULL;
}

#endif
