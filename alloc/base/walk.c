#include "base/walk.h"

#include "base/os.h"

enum { POLL_MICROSECONDS = 200 };

static struct walk *walks; /* under the registry's lock */

void alloc_walk_begin(struct walk *walk, const struct biased_lock *lock)
{
    lock_acquire(&alloc_registry_lock);
    *walk = (struct walk){.lock = lock, .next = walks};
    walks = walk;
    lock_release(&alloc_registry_lock);
}

void alloc_walk_end(struct walk *walk)
{
    lock_acquire(&alloc_registry_lock);
    struct walk **link = &walks;
    while (*link && *link != walk)
        link = &(*link)->next;
    if (*link) /* or else the visitor has forked, and this is the child */
        *link = walk->next;
    lock_release(&alloc_registry_lock);
    if (walk->is_awaited) /* or walks in a loop would leave the waiter no turn */
        alloc_os_sleep(2 * POLL_MICROSECONDS);
}

bool alloc_walk_is_in_the_way(const struct biased_lock *lock)
{
    bool found = false;
    for (struct walk *walk = walks; walk; walk = walk->next)
        if (walk->lock == lock)
            found = walk->is_awaited = true;
    return found && !alloc_lock_others_are_gone();
}

void alloc_walk_give_way(void)
{
    lock_release(&alloc_registry_lock);
    alloc_os_sleep(POLL_MICROSECONDS);
    lock_acquire(&alloc_registry_lock);
}

void alloc_walk_forget_all(void)
{
    walks = NULL;
}
