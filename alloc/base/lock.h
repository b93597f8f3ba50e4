/* A pthread mutex that costs nothing until the process starts its second thread. */
#ifndef ALLOC_LOCK_H
#define ALLOC_LOCK_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROCESS_IS_SINGLE_THREADED __libc_single_threaded
#else
#define PROCESS_IS_SINGLE_THREADED false
#endif

/*
 * The lock is held for less time than a sleep and a wake-up take, so a thread first waits for some
 * microseconds. Ever longer pauses let the holder make several calls with the heap in its cache.
 */
enum { FIRST_PAUSE = 512, LAST_PAUSE = 16384 };

struct lock {
    pthread_mutex_t mutex;
    bool held;
    _Atomic(pthread_t) forker; /* holds the mutex across a fork, and passes freely meanwhile */
};

#define LOCK_INITIALIZER                                                                           \
    {                                                                                              \
        .mutex = PTHREAD_MUTEX_INITIALIZER                                                         \
    }

/* For code that may start a thread while it holds the lock. */
static inline void lock_acquire_always(struct lock *lock)
{
    pthread_t forker = atomic_load_explicit(&lock->forker, memory_order_relaxed);
    if (forker && pthread_equal(forker, pthread_self()))
        return;
    for (int pause = FIRST_PAUSE; pthread_mutex_trylock(&lock->mutex) != 0; pause *= 2) {
        if (pause > LAST_PAUSE) {
            pthread_mutex_lock(&lock->mutex);
            break;
        }
        for (volatile int i = 0; i < pause; i++)
            continue;
    }
    lock->held = true;
}

static inline void lock_acquire(struct lock *lock)
{
    if (!PROCESS_IS_SINGLE_THREADED)
        lock_acquire_always(lock);
}

static inline bool lock_try(struct lock *lock)
{
    if (pthread_mutex_trylock(&lock->mutex) != 0)
        return false;
    lock->held = true;
    return true;
}

static inline void lock_release(struct lock *lock)
{
    if (lock->held) {
        lock->held = false;
        pthread_mutex_unlock(&lock->mutex);
    }
}

/* Other libraries' fork handlers run between these two, and may allocate. */
static inline void lock_freeze(struct lock *lock)
{
    pthread_mutex_lock(&lock->mutex);
    lock->forker = pthread_self();
}

static inline void lock_thaw(struct lock *lock)
{
    lock->forker = (pthread_t)0;
    pthread_mutex_unlock(&lock->mutex);
}

#endif
