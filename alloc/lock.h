/* A pthread mutex that costs nothing until the process starts its second thread. */
#ifndef ALLOC_LOCK_H
#define ALLOC_LOCK_H

#include <pthread.h>
#include <stdbool.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROCESS_IS_SINGLE_THREADED __libc_single_threaded
#else
#define PROCESS_IS_SINGLE_THREADED false
#endif

struct lock {
    pthread_mutex_t mutex;
    bool held;
};

#define LOCK_INITIALIZER                                                                           \
    {                                                                                              \
        .mutex = PTHREAD_MUTEX_INITIALIZER                                                         \
    }

/* For code that may start a thread while it holds the lock. */
static inline void lock_acquire_always(struct lock *lock)
{
    pthread_mutex_lock(&lock->mutex);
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

#endif
