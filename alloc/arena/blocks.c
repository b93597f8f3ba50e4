/* The public calls that allocate and free: each tries the thread's heap, and then the core. */
#include "arena/arena.h"
#include "arena/zero.h"

#include <errno.h>

/* A per-thread arena gets thread heaps after so many calls that were not bumps by the lock's owner.
 * Making one, and its first runs, costs about as much. */
#define DEMAND_FOR_THREAD_HEAPS 1024

/* glibc frees a few blocks after a detached thread's last destructor. If those were the thread's
 * first calls and got it a record, nothing would retire that. */
#define EARLY_FREES 32

/* Counts a call towards thread heaps, and returns whether they are due. Threads may lose each
 * other's counts, which does no harm. */
static bool count_demand(alloc_arena *arena)
{
    unsigned demand = atomic_load_explicit(&arena->demand, memory_order_relaxed);
    if (demand < DEMAND_FOR_THREAD_HEAPS)
        atomic_store_explicit(&arena->demand, demand + 1, memory_order_relaxed);
    return demand >= DEMAND_FOR_THREAD_HEAPS;
}

/* The calling thread's heap, or NULL. Counts a call that one would have served faster. */
static struct thread_heap *earned_heap(alloc_arena *arena)
{
    const struct heap_table *table = arena_table(arena);
    struct thread_heap *heap = table_own_heap(table);
    if (heap || !arena->per_thread)
        return heap;
    if (!table && !count_demand(arena))
        return NULL;
    atomic_store_explicit(&arena->demand, 0, memory_order_relaxed);
    return alloc_attach(&arena->core, &arena->table);
}

static void *take_from_run(alloc_arena *arena, size_t size, size_t alignment)
{
    bool only_bumps = !arena_table(arena) && bias_is_own(&arena->core.lock) &&
                      atomic_load_explicit(&arena->demand, memory_order_relaxed) == 0;
    if (only_bumps || size > SMALL_MAX || alignment > SMALL_MAX)
        return NULL;
    struct thread_heap *heap = earned_heap(arena);
    return heap ? alloc_thread_heap_malloc_slow(heap,
                                                size_class_of(size_for_alignment(size, alignment)))
                : NULL;
}

static ALWAYS_INLINE void *try_core(alloc_arena *arena, size_t size, size_t alignment,
                                    enum usage_hint hint, struct extent *zeros, const void *caller)
{
    struct core *core = &arena->core;
    if (UNLIKELY(arena->debug))
        return alloc_debug_take(arena->debug, size, alignment, zeros, caller);
    bias_acquire(&core->lock);
    void *block = alignment == BLOCK_ALIGN && !zeros ? core_try_bump(core, size) : NULL;
    if (!block) {
        if (arena_table(arena))
            alloc_pool_sweep(arena_pool(arena), size);
        block = alloc_core_take(core, size, alignment, hint, zeros);
    }
    core_unlock(core);
    return block;
}

static NEVER_INLINE void *try_core_again(alloc_arena *arena, size_t size, size_t alignment,
                                         enum usage_hint hint, struct extent *zeros,
                                         const void *caller)
{
    alloc_make_room(arena);
    void *block = try_core(arena, size, alignment, hint, zeros, caller);
    if (!block)
        errno = ENOMEM;
    return block;
}

static ALWAYS_INLINE void *take_from_core(alloc_arena *arena, size_t size, size_t alignment,
                                          enum usage_hint hint, struct extent *zeros,
                                          const void *caller)
{
    void *block = try_core(arena, size, alignment, hint, zeros, caller);
    return LIKELY(block) ? block : try_core_again(arena, size, alignment, hint, zeros, caller);
}

NEVER_INLINE void *alloc_take(alloc_arena *arena, size_t size, size_t alignment,
                              struct extent *zeros, const void *caller)
{
    arena_verify(arena);
    void *block = arena->per_thread ? take_from_run(arena, size, alignment) : NULL;
    if (block)
        return block;
    /* Programs count on calloc's zeros to take no memory until they are written. */
    return take_from_core(arena, size, alignment, zeros ? HINT_SPARSE : HINT_PLAIN, zeros, caller);
}

/* NULL stands for the CALLER of the function that this is inlined into, which is then read late. */
#define OR_CALLER(caller) ((caller) ? (caller) : CALLER)

/* The fast paths: a bump by the lock's owner, or a block from the thread's cache. */
static ALWAYS_INLINE void *try_allocate(alloc_arena *arena, size_t size)
{
    const struct heap_table *table = arena_table(arena);
    if (LIKELY(!table)) {
        struct thread *self = alloc_locals.self;
        if (UNLIKELY(!bias_try_enter(&arena->core.lock, self)))
            return NULL;
        void *block = core_try_bump(&arena->core, size);
        bias_leave(self);
        return block;
    }
    struct thread_heap *heap = table_own_heap(table);
    return LIKELY(heap) ? thread_heap_try_malloc(heap, size) : NULL;
}

static ALWAYS_INLINE void *allocate(alloc_arena *arena, size_t size, struct extent *zeros,
                                    const void *caller)
{
    void *block = try_allocate(arena, size);
    return LIKELY(block) ? block : alloc_take(arena, size, BLOCK_ALIGN, zeros, OR_CALLER(caller));
}

static struct thread_heap *heap_for_free(alloc_arena *arena)
{
    if (alloc_locals.self || alloc_locals.early_frees == EARLY_FREES)
        return earned_heap(arena);
    alloc_locals.early_frees++;
    return NULL;
}

NEVER_INLINE void alloc_give(alloc_arena *arena, void *block, const void *caller)
{
    if (!block)
        return;
    arena_verify(arena);
    struct pool *pool = arena_pool(arena);
    struct run *run = pool_run(pool, block);
    if (run) {
        run_verify(run, block); /* first, or a new heap might land on a block that is freed twice */
        alloc_thread_heap_free_slow(pool, heap_for_free(arena), run, block);
        return;
    }
    if (UNLIKELY(arena->debug)) {
        alloc_debug_give(arena->debug, block, caller);
        return;
    }
    bias_acquire(&arena->core.lock);
    alloc_core_give(&arena->core, block);
    core_unlock(&arena->core);
    if (arena->per_thread && !pool)
        count_demand(arena);
}

static ALWAYS_INLINE void release(alloc_arena *arena, void *block, const void *caller)
{
    struct thread_heap *heap = table_own_heap(arena_table(arena));
    if (!heap ||
        UNLIKELY(!thread_heap_try_free(
            heap, LIKELY(!heap->own.runs) ? run_map_try(block) : own_descriptor(&heap->own, block),
            block)))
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

void *alloc_calloc(alloc_arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total)) {
        errno = ENOMEM;
        return NULL;
    }
    struct extent zeros = {0, 0};
    char *block = allocate(arena, total, &zeros, NULL);
    return block ? zero_block(block, total, zeros) : NULL;
}

void *alloc_aligned(alloc_arena *arena, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment)) {
        errno = EINVAL;
        return NULL;
    }
    if (alignment <= BLOCK_ALIGN)
        return allocate(arena, size, NULL, NULL);
    return alloc_take(arena, size, alignment, NULL, CALLER);
}

size_t alloc_measure(alloc_arena *arena, void *block, const void *caller)
{
    if (!block)
        return 0;
    arena_verify(arena);
    const struct run *run = pool_run(arena_pool(arena), block);
    if (run) {
        run_verify(run, block);
        return run->size;
    }
    if (UNLIKELY(arena->debug))
        return alloc_debug_usable_size(arena->debug, block, caller);
    core_lock(&arena->core);
    size_t size = alloc_core_usable_size(&arena->core, block);
    core_unlock(&arena->core);
    return size;
}

size_t alloc_usable_size(alloc_arena *arena, void *block)
{
    return alloc_measure(arena, block, CALLER);
}

/* Checks the block, and reports its usable size from before the call. Returns the block, or NULL if
 * it must be copied. */
static void *resize_without_copy(alloc_arena *arena, void *block, size_t size, size_t *old_size,
                                 const void *caller)
{
    const struct run *run = pool_run(arena_pool(arena), block);
    if (run) {
        run_verify(run, block);
        *old_size = run->size;
        return run_suits(run, size) ? block : NULL;
    }
    if (UNLIKELY(arena->debug)) { /* always moves, so that a stale pointer shows */
        *old_size = alloc_debug_usable_size(arena->debug, block, caller);
        return NULL;
    }
    core_lock(&arena->core);
    *old_size = alloc_core_usable_size(&arena->core, block);
    block = alloc_core_resize(&arena->core, block, size);
    core_unlock(&arena->core);
    return block;
}

void *alloc_resize(alloc_arena *arena, void *block, size_t size, const void *caller)
{
    if (!block)
        return allocate(arena, size, NULL, caller);
    if (size == 0) {
        release(arena, block, caller);
        return NULL;
    }
    arena_verify(arena);
    size_t old_size;
    void *resized = resize_without_copy(arena, block, size, &old_size, caller);
    if (resized)
        return resized;
    /* A block that has grown will grow again, which it can do in place only in the core. */
    size_t small = arena->per_thread
                       ? SMALL_MAX
                       : min_size(SMALL_MAX, quota_limit(arena->core.quota) / LAST_MOVE_SHARE);
    resized = size > max_size(old_size, small)
                  ? take_from_core(arena, size, BLOCK_ALIGN, HINT_GROWING, NULL, caller)
                  : allocate(arena, size, NULL, caller);
    if (!resized && size <= old_size)
        return block; /* shrinking never fails */
    if (!resized)     /* but the attempt has returned all unused room to the limit */
        return resize_without_copy(arena, block, size, &old_size, caller);
    memcpy(resized, block, min_size(old_size, size));
    release(arena, block, caller);
    return resized;
}

void *alloc_realloc(alloc_arena *arena, void *block, size_t size)
{
    return alloc_resize(arena, block, size, CALLER);
}
