/*
 * The plain lock: a mutex of one word, whose waiters sleep on a futex. It costs nothing until the
 * process starts its second thread.
 *
 * No list of locks exists, so a fork cannot take them all. It waits until no other thread is
 * *inside* instead, and keeps them out meanwhile (see base/fork.h). The invariants:
 *
 * - A thread changes what a lock guards only while it is inside. It goes inside just after it takes
 *   its first lock, and comes out as it releases its last.
 * - A thread that finds a fork under way lets go of that first lock and waits. One that is inside
 *   already carries on, so it always comes out.
 * - So a lock that is held at the instant of a fork guards data that is whole. The word holds the
 *   process's generation, which a child raises, and a lock of an earlier generation is free.
 *
 * Once the entry is closed, the forker may still wait for a lock of the program's or of stdio, in
 * an older fork handler or in fork itself, and that lock's holder may be waiting here. So a thread
 * that has waited for a second opens the entry. The child then keeps its parent's generation: a
 * lock that was held stays held, as any mutex does, and nobody sees data that is half changed.
 */
#ifndef ALLOC_LOCK_H
#define ALLOC_LOCK_H

#include "base/thread.h"

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROCESS_IS_SINGLE_THREADED __libc_single_threaded
#else
#define PROCESS_IS_SINGLE_THREADED false
#endif

/* Zero is a free lock. */
struct lock {
    atomic_uint word;
};

/* Take and release the word, without going inside. That suits a holder that changes nothing. */
void alloc_lock_take_word(struct lock *lock);
void alloc_lock_release_word(struct lock *lock);

/* Go inside and come out with no lock, for a change that only a fork could overlap. */
void alloc_lock_go_inside(void);
void alloc_lock_come_out(void);

void alloc_lock_acquire(struct lock *lock);
bool alloc_lock_try(struct lock *lock);
void alloc_lock_release(struct lock *lock);

static inline void lock_acquire(struct lock *lock)
{
    if (!PROCESS_IS_SINGLE_THREADED)
        alloc_lock_acquire(lock);
}

static inline bool lock_try(struct lock *lock)
{
    return PROCESS_IS_SINGLE_THREADED || alloc_lock_try(lock);
}

static inline void lock_release(struct lock *lock)
{
    if (alloc_locals.locks_held != 0) /* or else it was not taken, with one thread */
        alloc_lock_release(lock);
}

/*
 * Whether the caller is in the child of a fork, in a handler that is older than liballoc's and so
 * runs first. What the other threads held is not yet marked as free then, so each loop that waits
 * for another thread must ask this.
 */
bool alloc_lock_others_are_gone(void);

/* For base/fork.c. While the entry is closed, other threads wait to go inside. */
void alloc_lock_close_entry(void);
void alloc_lock_open_entry(bool in_child);
bool alloc_lock_any_inside_without_record(void);

#endif
