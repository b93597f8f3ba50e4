#include "base/bias.h"

#include "base/os.h"

/* A lock is biased again after one thread has taken it so often in a row. That takes some ten
 * times as long as the revocation that a new bias risks. */
enum { STREAK_FOR_BIAS = 8192 };

/* A thread that hands every arena on to another pays for one revocation in so many arenas. */
enum { MOST_UNBIASED_STARTS = 1024 };

/* A holder leaves within nanoseconds, unless it is in a system call or has been preempted. */
enum { SPINS = 1000, FIRST_SLEEP_MICROSECONDS = 20, LAST_SLEEP_MICROSECONDS = 2000 };

static bool is_inside(const struct thread *thread, const struct biased_lock *lock)
{
    const void *holding = thread->holding;
    return lock ? holding == lock : holding || thread->inside;
}

/* The holder leaves with a plain store and wakes nobody, so the waiter sleeps by the clock. */
void alloc_bias_wait_for(const struct thread *thread, const struct biased_lock *lock)
{
    for (int spins = 0; spins < SPINS && is_inside(thread, lock); spins++)
        continue;
    for (unsigned sleep = FIRST_SLEEP_MICROSECONDS;
         is_inside(thread, lock) && !alloc_lock_others_are_gone();
         sleep = (unsigned)min_size(2 * sleep, LAST_SLEEP_MICROSECONDS))
        alloc_os_sleep(sleep);
}

/* The former owner starts its next locks with no bias, twice as many after each loss. */
static void back_off(struct thread *owner)
{
    unsigned starts = atomic_load_explicit(&owner->bias_backoff, memory_order_relaxed);
    atomic_store_explicit(&owner->unbiased_starts, starts, memory_order_relaxed);
    atomic_store_explicit(&owner->bias_backoff,
                          (unsigned)min_size(2 * starts + 1, MOST_UNBIASED_STARTS),
                          memory_order_relaxed);
}

/* With the plain lock. Returns whether no other thread is inside by its bias, now or later. */
static bool revoke_bias(struct biased_lock *lock, bool wait)
{
    struct thread *owner =
        (struct thread *)atomic_load_explicit(&lock->owner, memory_order_relaxed);
    if (!owner || (owner == alloc_locals.self && !is_inside(owner, lock)))
        return true;
    lock->owner = 0;
    alloc_barrier_all_threads();
    if (!wait && is_inside(owner, lock)) {
        lock->owner = (uintptr_t)owner; /* so that the next thread waits for it */
        return false;
    }
    alloc_bias_wait_for(owner, lock);
    back_off(owner);
    lock->streak = 1;
    return true;
}

static void count_streak(struct biased_lock *lock, const struct thread *self)
{
    if (lock->last_user != (uint16_t)self->number) {
        lock->last_user = (uint16_t)self->number;
        lock->streak = 1;
    } else if (++lock->streak == STREAK_FOR_BIAS) {
        lock->streak = 1;
        if (barrier_is_cheap())
            lock->owner = (uintptr_t)self;
    }
}

void alloc_bias_acquire_plain(struct biased_lock *lock)
{
    lock_acquire(&lock->plain);
    if (UNLIKELY(atomic_load_explicit(&lock->owner, memory_order_relaxed)))
        revoke_bias(lock, true);
    if (lock->streak != 0 && alloc_locals.self)
        count_streak(lock, alloc_locals.self);
}

bool alloc_bias_acquire_unbiased(struct biased_lock *lock, bool wait)
{
    if (wait)
        alloc_lock_acquire(&lock->plain);
    else if (!alloc_lock_try(&lock->plain))
        return false;
    if (revoke_bias(lock, wait))
        return true;
    alloc_lock_release(&lock->plain);
    return false;
}
