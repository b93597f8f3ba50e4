/* Lets the child of a threaded process use every arena: a fork waits until no other thread is
 * changing one. base/lock.h has the invariants. */
#ifndef ALLOC_FORK_H
#define ALLOC_FORK_H

/*
 * Registers the fork handlers, once. Call it from a constructor: the oldest handlers run nearest to
 * the fork, after those that take the program's own locks, whose holders may be allocating.
 */
void alloc_fork_watch(void);

#endif
