/*
 * The debug layer: guards around each of the core's blocks, and a quarantine in which freed ones
 * wait before they are reused. Its arena has no thread caches, so every call takes the slow path
 * that leads here. Each function takes the core's lock, and reports and aborts if it meets damage.
 */
#ifndef ALLOC_DEBUG_H
#define ALLOC_DEBUG_H

#include "core/core.h"
#include "debug/guard.h"

struct debug {
    struct core *core;
    int (*output)(void);        /* the descriptor for reports, if not standard error */
    struct debug *next, **link; /* in leaks.c's list */

    /* Under the core's lock. */
    struct block *oldest, *newest; /* the quarantine */
    size_t held;                   /* the spans in it */
    size_t peak;                   /* as the core's, without `held` */
};

/* Checks every block, and leaves no memory hidden from the tools. */
void alloc_debug_close(struct debug *debug);

/* As the core's functions of these names. */
void *alloc_debug_take(struct debug *debug, size_t size, size_t alignment, struct extent *zeros,
                       const void *caller);
void alloc_debug_give(struct debug *debug, void *start, const void *caller);
size_t alloc_debug_usable_size(struct debug *debug, void *start, const void *caller);

/* Frees every block into the quarantine, so that a write after a reset is caught too. */
void alloc_debug_reset(struct debug *debug, const void *caller);

void alloc_debug_empty_quarantine(struct debug *debug);
void alloc_debug_check(struct debug *debug);

/* Visits the live and the quarantined blocks in address order. The caller holds the lock. */
typedef void debug_visitor(struct block *block, const struct record *record, void *context);
void alloc_debug_walk(struct debug *debug, debug_visitor *visit, void *context);

int alloc_debug_fd(const struct debug *debug);

#endif
