/*
 * The walks that are under way. A walk holds an arena's lock while the program's code runs, which
 * may need the registry's lock or fork. So no holder of the registry's lock may wait for a walk.
 */
#ifndef ALLOC_WALK_H
#define ALLOC_WALK_H

#include "base/bias.h"

struct walk {
    const struct biased_lock *lock;
    struct walk *next;
    bool is_awaited;
};

/* Before the walk takes its lock, and after it has released it. No lock may be held. */
void alloc_walk_begin(struct walk *walk, const struct biased_lock *lock);
void alloc_walk_end(struct walk *walk);

/* With the registry's lock. If false, no walk has `lock` until the registry's is released. */
bool alloc_walk_is_in_the_way(const struct biased_lock *lock);

/* Releases the registry's lock for a moment. */
void alloc_walk_give_way(void);

/* For the child of a fork. */
void alloc_walk_forget_all(void);

#endif
