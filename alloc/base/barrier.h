/* A memory barrier that one thread runs on behalf of all, so that the others need none. */
#ifndef ALLOC_BARRIER_H
#define ALLOC_BARRIER_H

#include <stdatomic.h>
#include <stdbool.h>

enum barrier_support { BARRIER_UNASKED, BARRIER_OFFERED, BARRIER_REFUSED };
extern atomic_int alloc_barrier_support;
extern atomic_bool alloc_barrier_is_relied_on; /* it has been BARRIER_OFFERED at some time */

/* Asks the kernel. Returns whether it offers membarrier(2). */
bool alloc_barrier_ask(void);

/* Whether it is worth relying on alloc_barrier_all_threads from now on. */
static inline bool barrier_is_cheap(void)
{
    int support = atomic_load_explicit(&alloc_barrier_support, memory_order_acquire);
    return support == BARRIER_OFFERED || (support == BARRIER_UNASKED && alloc_barrier_ask());
}

/*
 * Every other thread of the process passes a point, during this call, at which its memory accesses
 * are in program order. That holds even if the kernel has begun to refuse membarrier since.
 */
void alloc_barrier_all_threads(void);

#endif
