/*
 * C23's free_sized and free_aligned_sized. Only the debug mode records the size that was asked for,
 * so elsewhere a size is wrong if no malloc or realloc of it could have left such a block.
 */
#include "base/fault.h"
#include "malloc/blocks.h"

#include <stdlib.h>

/* What a block of a core may have over its request: the rounding, and a rest too small to split. */
#define CORE_SLACK (BLOCK_ALIGN + BLOCK_MIN_SPAN)

/*
 * `padded` is the size as an aligned request rounds it up. The loosest fits are realloc's: it
 * leaves a block in its run while run_suits, and in a core until it has shrunk by a quarter. Size
 * classes and the headroom of a growing block add less than that.
 */
static bool can_be_size(alloc_arena *arena, void *block, size_t size, size_t padded,
                        const void *caller)
{
    size_t usable = alloc_process_measure(block, caller);
    if (size > usable)
        return false;
    if (alloc_process_failed_to_shrink)
        return true;
    if (arena->debug)
        return size == usable;
    const struct run *run = pool_run(arena_pool(arena), block);
    return run ? run_suits(run, padded) : usable - usable / 4 <= padded + CORE_SLACK;
}

/* A pointer that is wrong in itself is reported as that. */
static NEVER_INLINE void check_and_free(void *block, size_t alignment, size_t size,
                                        const void *caller)
{
    if (!block)
        return;
    size_t power = rounded_alignment(alignment);
    if (power == 0 || padding_to(block, power) != 0) {
        alloc_process_measure(block, caller);
        alloc_fault(FAULT_ALIGNMENT, block);
    }
    if (!can_be_size(process_arena(), block, size, size_for_alignment(size, power), caller))
        alloc_fault(FAULT_SIZE, block);
    alloc_process_give(block, caller);
}

/* Whether the size needs no closer look. free checks the pointer. */
static ALWAYS_INLINE bool suits_its_run(const void *block, size_t size)
{
    const struct run *run = run_map_try(block);
    return run && run_starts_here(run) && run_suits(run, size);
}

EXPORT void free_sized(void *block, size_t size)
{
    if (LIKELY(suits_its_run(block, size)))
        free(block);
    else
        check_and_free(block, BLOCK_ALIGN, size, CALLER);
}

EXPORT void free_aligned_sized(void *block, size_t alignment, size_t size)
{
    if (LIKELY(is_power_of_two(alignment) && padding_to(block, alignment) == 0 &&
               size <= SMALL_MAX && suits_its_run(block, size_for_alignment(size, alignment))))
        free(block);
    else
        check_and_free(block, alignment, size, CALLER);
}
