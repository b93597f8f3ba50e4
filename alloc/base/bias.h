/*
 * The lock of an arena: a plain lock that is biased to one thread, its owner. The owner takes and
 * releases it with ordinary stores. Any other thread takes the plain lock, and revokes the bias.
 *
 * Entering and revoking are the two halves of Dekker's algorithm:
 *
 *     the owner                      a revoker, with the plain lock
 *     self->holding = lock           lock->owner = none
 *                                    a barrier on all threads
 *     if lock->owner is self: enter  wait until owner->holding is not this lock
 *
 * The owner's store and load could be reordered by its processor. The barrier falls either before
 * the store, and the owner then sees that it is none any more, or after it, and the revoker then
 * sees the store and waits. The invariants:
 *
 * - Only the holder of the plain lock changes `owner`: to none, to itself, or back to what it was
 *   if it will not wait for the owner.
 * - A thread writes no `holding` but its own, so a late store of a former owner harms nobody.
 * - A thread is inside at most one lock by its bias, and takes no other biased lock meanwhile.
 *
 * A revocation takes microseconds. So a thread that loses a bias starts ever more of its next locks
 * without one, and a lock gets a new owner only after a long run of calls from one thread.
 */
#ifndef ALLOC_BIAS_H
#define ALLOC_BIAS_H

#include "base/barrier.h"
#include "base/lock.h"

/* Zero is a free lock that is never biased. */
struct biased_lock {
    atomic_uintptr_t owner; /* the address of a thread's record, or 0 */
    struct lock plain;
    uint16_t last_user; /* the low bits of a thread's number */
    uint16_t streak; /* how often in a row that has taken the plain lock, from 1; 0: never bias */
};

/* A lock for `self`, which may be NULL, to use first. */
static ALWAYS_INLINE void bias_init(struct biased_lock *lock, struct thread *self)
{
    *lock = (struct biased_lock){.streak = 1};
    if (UNLIKELY(!self || !barrier_is_cheap()))
        return;
    unsigned unbiased = atomic_load_explicit(&self->unbiased_starts, memory_order_relaxed);
    if (LIKELY(unbiased == 0))
        atomic_store_explicit(&lock->owner, (uintptr_t)self, memory_order_relaxed);
    else
        atomic_store_explicit(&self->unbiased_starts, unbiased - 1, memory_order_relaxed);
}

static ALWAYS_INLINE void bias_leave(struct thread *self)
{
    atomic_store_explicit(&self->holding, NULL, memory_order_release);
}

/* Takes the lock if the calling thread is its owner. `self` is its record, or NULL. */
static ALWAYS_INLINE bool bias_try_enter(struct biased_lock *lock, struct thread *self)
{
    if (UNLIKELY(!self))
        return false;
    atomic_store_explicit(&self->holding, lock, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    if (LIKELY(atomic_load_explicit(&lock->owner, memory_order_acquire) ==
               atomic_load_explicit(&self->bias_key, memory_order_acquire)))
        return true;
    bias_leave(self);
    return false;
}

void alloc_bias_acquire_plain(struct biased_lock *lock);

/* The owner is read first, since a lock that is never biased may be taken inside one that is. */
static ALWAYS_INLINE void bias_acquire(struct biased_lock *lock)
{
    if (!atomic_load_explicit(&lock->owner, memory_order_relaxed) ||
        !bias_try_enter(lock, alloc_locals.self))
        alloc_bias_acquire_plain(lock);
}

/* Whether the calling thread is the owner just now. */
static inline bool bias_is_own(const struct biased_lock *lock)
{
    return alloc_locals.self &&
           atomic_load_explicit(&lock->owner, memory_order_relaxed) == (uintptr_t)alloc_locals.self;
}

static ALWAYS_INLINE bool bias_is_held_by_owner(const struct biased_lock *lock)
{
    const struct thread *self = alloc_locals.self;
    return self && atomic_load_explicit(&self->holding, memory_order_relaxed) == lock;
}

static ALWAYS_INLINE void bias_release(struct biased_lock *lock)
{
    if (bias_is_held_by_owner(lock))
        bias_leave(alloc_locals.self);
    else
        lock_release(&lock->plain);
}

/*
 * Takes the plain lock, even with one thread, and makes no attempt at the bias. For a holder that
 * will run the program's code, which may start threads and use other arenas. Without `wait`, it
 * returns false rather than wait for another thread.
 */
bool alloc_bias_acquire_unbiased(struct biased_lock *lock, bool wait);

/* Waits until the thread is not inside `lock` by its bias, or for NULL inside no lock at all. */
void alloc_bias_wait_for(const struct thread *thread, const struct biased_lock *lock);

#endif
