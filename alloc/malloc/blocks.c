#include "malloc/blocks.h"

#include "arena/zero.h"
#include "core/huge.h"
#include "malloc/large.h"

#include <errno.h>

static void *fail_unless(void *block)
{
    if (UNLIKELY(!block))
        errno = ENOMEM;
    return block;
}

static NEVER_INLINE void *take_small_again(alloc_arena *arena, size_t size, size_t alignment,
                                           struct extent *zeros, const void *caller)
{
    alloc_large_make_room();
    void *block = alloc_take(arena, size, alignment, zeros, caller);
    return block || arena->debug
               ? block
               : fail_unless(alloc_large_take(size, alignment, HINT_PLAIN, zeros));
}

static ALWAYS_INLINE void *take(size_t size, size_t alignment, enum usage_hint hint,
                                struct extent *zeros, const void *caller)
{
    alloc_arena *arena = process_arena();
    if (max_size(size, alignment) > SMALL_MAX && !arena->debug)
        return fail_unless(alloc_large_take(size, alignment, hint, zeros));
    void *block = alloc_take(arena, size, alignment, zeros, caller);
    return LIKELY(block) ? block : take_small_again(arena, size, alignment, zeros, caller);
}

void *alloc_process_take(size_t size, size_t alignment, const void *caller)
{
    return take(size, alignment, HINT_PLAIN, NULL, caller);
}

void *alloc_process_take_zeroed(size_t size, const void *caller)
{
    struct extent zeros = {0, 0};
    char *block = take(size, BLOCK_ALIGN, HINT_SPARSE, &zeros, caller);
    return block ? zero_block(block, size, zeros) : NULL;
}

/* Whether the arena's own calls are to deal with it: it is in a run, or has guards. */
static ALWAYS_INLINE bool needs_arena(const alloc_arena *arena, const void *block)
{
    return pool_run(arena_pool(arena), block) || arena->debug;
}

void alloc_process_give(void *block, const void *caller)
{
    if (!block)
        return;
    alloc_arena *arena = process_arena();
    if (needs_arena(arena, block)) {
        alloc_give(arena, block, caller);
        return;
    }
    struct core *core = alloc_large_lock_owner(block);
    alloc_core_give(core, block);
    core_unlock(core);
}

size_t alloc_process_measure(void *block, const void *caller)
{
    alloc_arena *arena = process_arena();
    if (!block || needs_arena(arena, block))
        return alloc_measure(arena, block, caller);
    struct core *core = alloc_large_lock_owner(block);
    size_t size = alloc_core_usable_size(core, block);
    core_unlock(core);
    return size;
}

/* Checks the block and reports its usable size. Returns it, or NULL if it must be copied. */
static void *resize_in_core(void *block, size_t size, size_t *old_size)
{
    struct core *core = alloc_large_lock_owner(block);
    *old_size = alloc_core_usable_size(core, block);
    void *resized = block;
    if (size > *old_size || size < *old_size - *old_size / 4) {
        /* Among the small blocks, it would keep their core's lock busy as it grows. */
        bool may_stay = core != alloc_process_core(0) || size <= SMALL_MAX;
        size_t ample = *old_size < HUGE_FROM ? size_with_headroom(*old_size, size) : size;
        resized = may_stay ? alloc_core_resize(core, block, ample) : NULL;
        if (!resized && may_stay && ample != size)
            resized = alloc_core_resize(core, block, size);
    }
    core_unlock(core);
    return resized;
}

void *alloc_process_resize(void *block, size_t size, const void *caller)
{
    alloc_arena *arena = process_arena();
    if (arena->debug) {
        void *moved = alloc_resize(arena, block, size, caller);
        if (moved == block) /* which it does only for want of room */
            alloc_process_failed_to_shrink = true;
        return moved;
    }
    size_t old_size;
    void *resized;
    const struct run *run = pool_run(arena_pool(arena), block);
    if (run) {
        run_verify(run, block);
        old_size = run->size;
        resized = run_suits(run, size) ? block : NULL;
    } else {
        resized = resize_in_core(block, size, &old_size);
    }
    if (resized)
        return resized;

    int saved = errno;
    size_t ample = size_with_headroom(old_size, size);
    resized = take(ample, BLOCK_ALIGN, HINT_GROWING, NULL, caller);
    if (!resized && !(resized = take(size, BLOCK_ALIGN, HINT_GROWING, NULL, caller)) &&
        size > old_size)
        return NULL;
    errno = saved;
    if (!resized) { /* shrinking never fails */
        alloc_process_failed_to_shrink = true;
        return block;
    }
    memcpy(resized, block, min_size(old_size, size));
    alloc_process_give(block, caller);
    return resized;
}

bool alloc_process_trim(void)
{
    bool released = alloc_trim(process_arena());
    struct core *core;
    for (size_t i = 1; (core = alloc_process_core(i)); i++)
        released |= alloc_core_trim(core);
    return released;
}

alloc_stats alloc_process_stats(void)
{
    alloc_stats stats = alloc_arena_stats(process_arena());
    struct core *core;
    for (size_t i = 1; (core = alloc_process_core(i)); i++) {
        core_lock(core);
        stats.in_use += core->in_use;
        stats.peak += core->peak;
        stats.free += core->size - core->in_use;
        stats.largest_free = max_size(stats.largest_free, core_largest_free(core));
        core_unlock(core);
    }
    return stats;
}
