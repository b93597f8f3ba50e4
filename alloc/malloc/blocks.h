/* The drop-in's slow paths, for all that the calling thread's cache declines. `caller` is the
 * public function's CALLER. Those that allocate set errno when they fail. */
#ifndef ALLOC_MALLOC_BLOCKS_H
#define ALLOC_MALLOC_BLOCKS_H

#include "malloc/process.h"

/* `alignment` is a power of two. */
void *alloc_process_take(size_t size, size_t alignment, const void *caller);
void *alloc_process_take_zeroed(size_t size, const void *caller);

/* `block` may be NULL for these two. */
void alloc_process_give(void *block, const void *caller);
size_t alloc_process_measure(void *block, const void *caller);

/* Neither `block` nor `size` is 0. */
__attribute__((nonnull(1))) void *alloc_process_resize(void *block, size_t size,
                                                       const void *caller);

/* Returns whether any page went back. */
bool alloc_process_trim(void);

/* Of the arena and all shards. `peak` is the sum of theirs. */
alloc_stats alloc_process_stats(void);

/* The power of two that memalign takes `alignment` for, or 0 if there is none. */
static ALWAYS_INLINE size_t rounded_alignment(size_t alignment)
{
    size_t power = max_size(alignment, BLOCK_ALIGN);
    if (UNLIKELY(!is_power_of_two(power)))
        for (power = BLOCK_ALIGN; power != 0 && power < alignment;)
            power *= 2;
    return power;
}

/* A block that grows by a little will do so again, and each move is a copy. So it gets more. */
static inline size_t size_with_headroom(size_t old_size, size_t size)
{
    return size > old_size ? max_size(size, old_size + old_size / 3) : size;
}

#endif
