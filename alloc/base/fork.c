#include "base/fork.h"

#include "base/bias.h"
#include "base/os.h"
#include "base/walk.h"

#include <pthread.h>

/* Neither a record's address nor the 0 of a lock with no owner. */
#define NO_KEY ((uintptr_t)1)

enum { POLL_MICROSECONDS = 50 };

/* Threads without a record come first, since one of them may be adding a record to the list. */
static void before_fork(void)
{
    alloc_lock_close_entry();
    while (alloc_lock_any_inside_without_record())
        alloc_os_sleep(POLL_MICROSECONDS);

    bool others = false;
    for (struct thread *thread = alloc_threads(); thread; thread = thread->next) {
        if (thread != alloc_locals.self) {
            thread->bias_key = NO_KEY;
            others = true;
        }
    }
    if (others && alloc_barrier_is_relied_on)
        alloc_barrier_all_threads();
    for (struct thread *thread = alloc_threads(); thread; thread = thread->next)
        if (thread != alloc_locals.self)
            alloc_bias_wait_for(thread, NULL);
}

static void after_fork_in_parent(void)
{
    for (struct thread *thread = alloc_threads(); thread; thread = thread->next)
        thread->bias_key = (uintptr_t)thread;
    alloc_lock_open_entry(false);
}

/* The threads that are gone may have been just trying a lock. What they kept for themselves stays
 * theirs, since they may have been anywhere in a path that takes none. */
static void after_fork_in_child(void)
{
    for (struct thread *thread = alloc_threads(); thread; thread = thread->next) {
        thread->bias_key = (uintptr_t)thread;
        thread->holding = NULL;
        thread->inside = 0;
    }
    alloc_walk_forget_all();
    alloc_lock_open_entry(true);
}

void alloc_fork_watch(void)
{
    static atomic_bool watching;
    if (!atomic_exchange(&watching, true))
        pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}
