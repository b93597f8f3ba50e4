/*
 * What liballoc knows of each thread that has used it.
 *
 * A record is never freed, only handed to a later thread, so any thread may look at any record at
 * any time. A thread can do without one, at the price of a lock for every call.
 */
#ifndef ALLOC_THREAD_H
#define ALLOC_THREAD_H

#include "base/base.h"

#include <stdatomic.h>

/* Something to be done when a thread ends. Under the registry's lock. */
struct thread_exit {
    void (*run)(struct thread_exit *);
    struct thread_exit *next, **link;
};

/* Memory that the thread keeps at hand, in a list for each size. See core/supply.h. */
#define SPARE_LISTS 5
struct spares {
    struct thread_exit exit;
    void *first[SPARE_LISTS];
    unsigned char counts[SPARE_LISTS];
    unsigned char refills[SPARE_LISTS]; /* how often each list has run empty, up to 255 */
    unsigned char destroys;             /* counts round, for the supply's clock */
};

struct thread {
    /* For the biased lock. See base/bias.h. */
    _Alignas(CACHE_LINE) _Atomic(const void *) holding; /* the lock that it is inside by its bias */
    atomic_uintptr_t bias_key;   /* this record's address, except while another thread forks */
    atomic_uint unbiased_starts; /* so many of its next locks start with no bias */
    atomic_uint bias_backoff;    /* what that count becomes when a bias is next taken from it */

    atomic_uint inside; /* it holds a plain lock. See base/lock.h. */
    size_t number;      /* small, and that of no other running thread */
    struct spares spares;

    /* Under the registry's lock. */
    struct thread_exit *exits;
    struct thread *next_free;
    struct thread *next; /* of all records; never changes */
};

/*
 * All that is thread-local. The initial-exec model needs no call into the loader, which might call
 * malloc. glibc has some 1,600 bytes of it for all libraries that are opened later, each of which
 * may have its own copy of liballoc, so this stays at two words.
 */
struct thread_locals {
    struct thread *self; /* NULL until the thread has a record, and again once it has ended */
    uint16_t locks_held;
    bool ended;
    unsigned char early_frees;
};

#ifdef __GLIBC__
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#else
#define THREAD_LOCAL _Thread_local
#endif

extern THREAD_LOCAL struct thread_locals alloc_locals;

/* Guards the records, and comes before every other lock. */
extern struct lock alloc_registry_lock;

/*
 * Gives the calling thread a record, or returns NULL if it has ended or none can be had. No lock
 * may be held. Without `may_map`, it makes no system call for memory.
 */
struct thread *alloc_thread_start(bool may_map);

static ALWAYS_INLINE struct thread *thread_self(bool may_map)
{
    struct thread *self = alloc_locals.self;
    return LIKELY(self) ? self : alloc_thread_start(may_map);
}

/* The first of all records. */
struct thread *alloc_threads(void);

/* The caller holds the registry's lock for these two. */
void alloc_thread_on_exit(struct thread *thread, struct thread_exit *exit);
void alloc_thread_cancel_exit(struct thread_exit *exit);

/*
 * For a library that may be about to be unloaded: a thread that ends from now on will not call it.
 * One that is ending already may have read the destructor's address, and nothing can stop that.
 */
void alloc_thread_stop_watching(void);

#endif
