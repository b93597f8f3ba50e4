#include "base/lock.h"

#include "base/os.h"

#include <pthread.h>
#include <unistd.h>

/* The low bits of a lock's word. The generation is above them. */
enum { HELD = 1, HAS_SLEEPERS = 2, GENERATION = 4 };

/*
 * A lock is held for less time than a sleep and a wake-up take, so a thread first waits for some
 * microseconds. Ever longer pauses let the holder make several calls with the heap in its cache.
 */
enum { FIRST_PAUSE = 128, LAST_PAUSE = 16384 };

/* A thread waits for one fork for so many sleeps, which come to over a second. */
enum { FORK_POLLS = 4000, FORK_POLL_MICROSECONDS = 250 };

static struct {
    _Alignas(CACHE_LINE) unsigned generation;
    atomic_uint entry; /* odd while it is closed, and higher each time */
    _Atomic(pthread_t) forker;
    pid_t forkers_pid;     /* for the forker alone */
    struct lock fork_lock; /* the forker holds its word */
    _Alignas(CACHE_LINE) atomic_uint inside_without_record;
} process;

/* The word */

static bool is_held(unsigned word)
{
    return (word & ~(unsigned)HAS_SLEEPERS) == (process.generation | HELD);
}

static bool try_word(struct lock *lock)
{
    unsigned word = atomic_load_explicit(&lock->word, memory_order_relaxed);
    return !is_held(word) &&
           atomic_compare_exchange_strong(&lock->word, &word, process.generation | HELD);
}

void alloc_lock_take_word(struct lock *lock)
{
    for (int pause = FIRST_PAUSE; pause <= LAST_PAUSE; pause *= 2) {
        if (try_word(lock))
            return;
        for (volatile int i = 0; i < pause; i++)
            continue;
    }
    unsigned contended = process.generation | HELD | HAS_SLEEPERS;
    while (is_held(atomic_exchange(&lock->word, contended)) && !alloc_lock_others_are_gone())
        alloc_os_wait(&lock->word, contended);
}

void alloc_lock_release_word(struct lock *lock)
{
    if (atomic_exchange(&lock->word, 0) & HAS_SLEEPERS)
        alloc_os_wake_one(&lock->word);
}

/* Inside and out */

void alloc_lock_come_out(void)
{
    if (--alloc_locals.locks_held != 0)
        return;
    if (alloc_locals.self)
        atomic_store_explicit(&alloc_locals.self->inside, 0, memory_order_release);
    else
        process.inside_without_record--;
}

static bool is_closed(unsigned entry)
{
    return entry % 2 != 0;
}

static bool is_forker(void)
{
    return pthread_equal(process.forker, pthread_self());
}

/* Does nothing if the entry has been opened since it was read. */
static void open_entry(unsigned entry)
{
    if (is_closed(entry))
        atomic_compare_exchange_strong(&process.entry, &entry, entry + 1);
}

/* The count is raised before the entry is read, and a forker does the converse. So one of the two
 * sees the other. */
static bool try_to_go_inside(void)
{
    if (alloc_locals.locks_held++ != 0)
        return true;
    struct thread *self = alloc_locals.self;
    atomic_fetch_add(self ? &self->inside : &process.inside_without_record, 1);
    if (LIKELY(!is_closed(process.entry)) || is_forker() || (self && self->holding))
        return true;
    alloc_lock_come_out();
    return false;
}

static void wait_for_fork(void)
{
    unsigned entry = process.entry;
    for (int polls = 0; polls < FORK_POLLS && is_closed(entry) && process.entry == entry; polls++)
        alloc_os_sleep(FORK_POLL_MICROSECONDS);
    open_entry(entry);
}

void alloc_lock_go_inside(void)
{
    while (!try_to_go_inside())
        wait_for_fork();
}

/* The word and going inside, together */

void alloc_lock_acquire(struct lock *lock)
{
    for (;;) {
        if (UNLIKELY(!try_word(lock)))
            alloc_lock_take_word(lock);
        if (LIKELY(try_to_go_inside()))
            return;
        alloc_lock_release_word(lock);
        wait_for_fork();
    }
}

bool alloc_lock_try(struct lock *lock)
{
    if (!try_word(lock))
        return false;
    if (try_to_go_inside())
        return true;
    alloc_lock_release_word(lock);
    return false;
}

void alloc_lock_release(struct lock *lock)
{
    alloc_lock_release_word(lock);
    alloc_lock_come_out();
}

/* Forks */

void alloc_lock_close_entry(void)
{
    alloc_lock_take_word(&process.fork_lock);
    process.forker = pthread_self();
    process.forkers_pid = getpid();
    process.entry++;
}

bool alloc_lock_others_are_gone(void)
{
    return is_closed(process.entry) && is_forker() && getpid() != process.forkers_pid;
}

void alloc_lock_open_entry(bool in_child)
{
    if (in_child) {
        process.generation += is_closed(process.entry) ? GENERATION : 0;
        process.inside_without_record = 0;
    }
    open_entry(process.entry);
    alloc_lock_release_word(&process.fork_lock);
}

bool alloc_lock_any_inside_without_record(void)
{
    return process.inside_without_record != 0;
}
