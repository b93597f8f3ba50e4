/* The public calls that allocate and free: each tries the thread's runs, and then the core. */
#include "arena/arena.h"
#include "thread/thread.h"

#include <errno.h>

/* Up to here, copying a growing block from run to run costs less than the core's lock. */
#define GROWING_MAX (8 * KIB)

/* A block this large gives its pages back as it is moved, a step at a time. */
#define DRAINING_FROM (64 * MIB)
#define DRAINING_STEP (4 * OS_HUGE_PAGE)

/* NULL if the arena is not per-thread, or `attach` gives this thread no part in it. */
static ALWAYS_INLINE struct thread_heap *local_in(alloc_arena *arena,
                                                  struct thread_heap *(*attach)(struct pool *))
{
    if (!is_per_thread(arena))
        return NULL;
    struct thread_heap *local = thread_local_in(&arena->pool);
    return local ? local : attach(&arena->pool);
}

static void *take_from_run(alloc_arena *arena, size_t size, size_t alignment)
{
    /* Even for a large block: its maps spare free a lock. */
    struct thread_heap *local = local_in(arena, alloc_thread_attach);
    if (!local || size > SMALL_MAX || alignment > SMALL_MAX)
        return NULL;
    /* The class of a multiple of the alignment is a multiple too, and so are its addresses. */
    return alloc_local_malloc_slow(local, size_class_of(round_up(max_size(size, 1), alignment)));
}

static void *take_from_core(alloc_arena *arena, size_t size, size_t alignment, enum usage_hint hint,
                            struct extent *zeros, const void *caller)
{
    if (UNLIKELY(is_debug(arena)))
        return alloc_debug_take(&arena->debug, size, alignment, zeros, caller);
    lock_acquire(&arena->core.lock);
    if (is_per_thread(arena))
        alloc_local_sweep(&arena->pool, size);
    void *block = alloc_core_take(&arena->core, size, alignment, hint, zeros);
    if (UNLIKELY(!block)) {
        alloc_local_reclaim(&arena->pool, alloc_thread_find(&arena->pool));
        block = alloc_core_take(&arena->core, size, alignment, hint, zeros);
    }
    core_unlock(&arena->core);
    if (!block)
        errno = ENOMEM;
    return block;
}

NEVER_INLINE void *alloc_take(alloc_arena *arena, size_t size, size_t alignment,
                              struct extent *zeros, const void *caller)
{
    void *block = take_from_run(arena, size, alignment);
    if (block)
        return block;
    /* Programs count on calloc's zeros to take no memory until they are written. */
    return take_from_core(arena, size, alignment, zeros ? HINT_SPARSE : HINT_PLAIN, zeros, caller);
}

/* NULL stands for the CALLER of the function that this is inlined into, which is then read late. */
#define OR_CALLER(caller) ((caller) ? (caller) : CALLER)

static ALWAYS_INLINE void *allocate(alloc_arena *arena, size_t size, struct extent *zeros,
                                    const void *caller)
{
    struct thread_heap *local = thread_local_in(&arena->pool);
    void *block = LIKELY(local) ? local_try_malloc(local, size) : NULL;
    return LIKELY(block) ? block : alloc_take(arena, size, BLOCK_ALIGN, zeros, OR_CALLER(caller));
}

/* The run that a block lies in, or NULL if it is the core's. */
static ALWAYS_INLINE struct run *run_of(alloc_arena *arena, const void *block)
{
    if (!is_per_thread(arena))
        return NULL;
    /* Makes no local, which might land behind a growing block or on one that is freed twice. */
    struct thread_heap *local = thread_local_in(&arena->pool);
    return maps_run_of(local ? &local->maps : NULL, &arena->core, block);
}

NEVER_INLINE void alloc_give(alloc_arena *arena, void *block, const void *caller)
{
    if (!block)
        return;
    struct run *run = run_of(arena, block);
    if (run) {
        struct thread_heap *local = local_in(arena, alloc_thread_attach_to_free);
        alloc_local_free_slow(&arena->pool, local, run, block);
        return;
    }
    if (UNLIKELY(is_debug(arena))) {
        alloc_debug_give(&arena->debug, block, caller);
        return;
    }
    lock_acquire(&arena->core.lock);
    alloc_core_give(&arena->core, block);
    lock_release(&arena->core.lock);
}

static ALWAYS_INLINE void release(alloc_arena *arena, void *block, const void *caller)
{
    struct thread_heap *local = thread_local_in(&arena->pool);
    if (UNLIKELY(!local || !local_try_free(local, block)))
        alloc_give(arena, block, OR_CALLER(caller));
}

void *alloc_malloc(alloc_arena *arena, size_t size)
{
    return allocate(arena, size, NULL, NULL);
}

void alloc_free(alloc_arena *arena, void *block)
{
    release(arena, block, NULL);
}

static ALWAYS_INLINE void *allocate_zeroed(alloc_arena *arena, size_t count, size_t size,
                                           const void *caller)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total)) {
        errno = ENOMEM;
        return NULL;
    }
    struct extent zeros = {0, 0};
    char *block = allocate(arena, total, &zeros, caller);
    if (!block)
        return NULL;
    if (zeros.start != 0)
        memset(block, 0, min_size(zeros.start, total));
    if (zeros.end < total)
        memset(block + zeros.end, 0, total - zeros.end);
    return block;
}

void *alloc_take_zeroed(alloc_arena *arena, size_t count, size_t size, const void *caller)
{
    return allocate_zeroed(arena, count, size, caller);
}

void *alloc_calloc(alloc_arena *arena, size_t count, size_t size)
{
    return allocate_zeroed(arena, count, size, NULL);
}

void *alloc_take_aligned(alloc_arena *arena, size_t alignment, size_t size, const void *caller)
{
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        errno = EINVAL;
        return NULL;
    }
    return alloc_take(arena, size, alignment, NULL, caller);
}

void *alloc_aligned(alloc_arena *arena, size_t alignment, size_t size)
{
    return alloc_take_aligned(arena, alignment, size, CALLER);
}

size_t alloc_measure(alloc_arena *arena, void *block, const void *caller)
{
    if (!block)
        return 0;
    const struct run *run = run_of(arena, block);
    if (run) {
        run_verify(run, block);
        return run->size;
    }
    if (UNLIKELY(is_debug(arena)))
        return alloc_debug_usable_size(&arena->debug, block, caller);
    lock_acquire(&arena->core.lock);
    size_t size = alloc_core_usable_size(&arena->core, block);
    lock_release(&arena->core.lock);
    return size;
}

size_t alloc_usable_size(alloc_arena *arena, void *block)
{
    return alloc_measure(arena, block, CALLER);
}

/* Checks the block, and reports its usable size from before the call. */
static bool resize_in_place(alloc_arena *arena, void *block, size_t size, size_t *old_size,
                            const void *caller)
{
    const struct run *run = run_of(arena, block);
    if (run) {
        run_verify(run, block);
        *old_size = run->size;
        return size <= run->size && 2 * max_size(size, BLOCK_ALIGN) >= run->size;
    }
    if (UNLIKELY(is_debug(arena))) { /* always moves, so that a stale pointer shows */
        *old_size = alloc_debug_usable_size(&arena->debug, block, caller);
        return false;
    }
    lock_acquire(&arena->core.lock);
    *old_size = alloc_core_usable_size(&arena->core, block);
    bool resized = alloc_core_resize(&arena->core, block, size);
    core_unlock(&arena->core);
    return resized;
}

/* Copies from a block that is about to be freed, so that a huge one is never resident twice. */
static void move(const alloc_arena *arena, char *to, char *from, size_t size)
{
    size_t done = 0;
    if (UNLIKELY(size >= DRAINING_FROM) && !arena->core.in_buffer) {
        done = padding_to(from, OS_HUGE_PAGE);
        memcpy(to, from, done);
        for (; size - done >= DRAINING_STEP; done += DRAINING_STEP) {
            memcpy(to + done, from + done, DRAINING_STEP);
            alloc_os_discard(from + done, DRAINING_STEP);
        }
    }
    memcpy(to + done, from + done, size - done);
}

void *alloc_resize(alloc_arena *arena, void *block, size_t size, const void *caller)
{
    if (!block)
        return allocate(arena, size, NULL, caller);
    if (size == 0) {
        release(arena, block, caller);
        return NULL;
    }
    size_t old_size;
    if (resize_in_place(arena, block, size, &old_size, caller))
        return block;
    /* A block that has grown will grow again, which it can do in place only in the core. */
    void *moved = size > max_size(old_size, GROWING_MAX)
                      ? take_from_core(arena, size, BLOCK_ALIGN, HINT_GROWING, NULL, caller)
                      : allocate(arena, size, NULL, caller);
    if (!moved)
        return size <= old_size ? block : NULL; /* shrinking never fails */
    move(arena, moved, block, min_size(old_size, size));
    release(arena, block, caller);
    return moved;
}

void *alloc_realloc(alloc_arena *arena, void *block, size_t size)
{
    return alloc_resize(arena, block, size, CALLER);
}
