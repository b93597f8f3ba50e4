/* A block that is so large that it gets a mapping of its own. The kernel zeroes it, resizes it
 * without a copy, and has it back as soon as it is freed. The caller holds the core's lock. */
#ifndef ALLOC_HUGE_H
#define ALLOC_HUGE_H

#include "core/core.h"

/* From here on, page faults cost more than the system calls, whichever way the block is made. */
#define HUGE_FROM (32 * MIB)

/* Returns the new block, which is all zero, or NULL. */
struct block *alloc_huge_take(struct core *core, size_t span, size_t alignment,
                              enum usage_hint hint);

/* Aborts, and says why `payload`, which lies in no region, cannot be freed. */
_Noreturn void alloc_huge_refuse(const void *payload);

/* The region is unmapped once the lock is released. */
void alloc_huge_give(struct core *core, struct region *region);

/* Returns the block, which may have moved, or NULL. */
struct block *alloc_huge_resize(struct core *core, struct region *region, size_t span);

#endif
