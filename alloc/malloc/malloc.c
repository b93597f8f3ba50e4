/*
 * The C library's allocation functions, as glibc has them. C++'s new and delete need no
 * replacement, since the C++ library builds them on these.
 */
#include "malloc/blocks.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved */

/* Helpers that say CALLER are always inlined, so that it is the program. */
static ALWAYS_INLINE void *try_allocate(size_t size)
{
    struct thread_heap *heap = alloc_process_heap;
    return LIKELY(heap) ? thread_heap_try_malloc(heap, size) : NULL;
}

static ALWAYS_INLINE void *allocate(size_t size)
{
    void *block = try_allocate(size);
    return LIKELY(block) ? block : alloc_process_take(size, BLOCK_ALIGN, CALLER);
}

EXPORT void *malloc(size_t size)
{
    return allocate(size);
}

static ALWAYS_INLINE void release(void *block)
{
    struct thread_heap *heap = alloc_process_heap;
    if (UNLIKELY(!heap || !thread_heap_try_free(heap, run_map_try(block), block)))
        alloc_process_give(block, CALLER);
}

EXPORT void free(void *block)
{
    release(block);
}

EXPORT void *calloc(size_t count, size_t size)
{
    size_t total;
    if (UNLIKELY(__builtin_mul_overflow(count, size, &total)))
        total = SIZE_MAX;
    void *block = try_allocate(total);
    return LIKELY(block) ? memset(block, 0, total) : alloc_process_take_zeroed(total, CALLER);
}

/* For a live block of `run`. */
static NEVER_INLINE void *move_small(void *block, const struct run *run, size_t size,
                                     const void *caller)
{
    void *moved = try_allocate(size_with_headroom(run->size, size));
    if (UNLIKELY(!moved))
        return alloc_process_resize(block, size, caller);
    memcpy(moved, block, min_size(run->size, size));
    release(block);
    return moved;
}

static ALWAYS_INLINE void *reallocate(void *block, size_t size)
{
    if (!block)
        return allocate(size);
    if (UNLIKELY(size == 0)) {
        release(block);
        return NULL;
    }
    const struct run *run = run_map_try(block);
    if (UNLIKELY(!run || !run_starts_here(run) ||
                 !run_is_live(run, (struct slot){block, run_state(run, block)})))
        return alloc_process_resize(block, size, CALLER);
    return run_suits(run, size) ? block : move_small(block, run, size, CALLER);
}

EXPORT void *realloc(void *block, size_t size)
{
    return reallocate(block, size);
}

EXPORT void *reallocarray(void *block, size_t count, size_t size)
{
    size_t total;
    return reallocate(block, __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total);
}

/* `alignment` is a power of two. */
static ALWAYS_INLINE void *try_allocate_aligned(size_t alignment, size_t size)
{
    return LIKELY((size | alignment) <= 2 * SMALL_MAX)
               ? try_allocate(size_for_alignment(size, alignment))
               : NULL;
}

static ALWAYS_INLINE void *allocate_aligned(size_t alignment, size_t size)
{
    size_t power = rounded_alignment(alignment);
    if (UNLIKELY(power == 0)) {
        errno = EINVAL;
        return NULL;
    }
    void *block = try_allocate_aligned(power, size);
    return LIKELY(block) ? block : alloc_process_take(size, power, CALLER);
}

EXPORT void *memalign(size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

EXPORT void *aligned_alloc(size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

static NEVER_INLINE int posix_memalign_slow(void **result, size_t alignment, size_t size,
                                            const void *caller)
{
    int saved = errno;
    void *block = alloc_process_take(size, max_size(alignment, BLOCK_ALIGN), caller);
    errno = saved;
    if (block)
        *result = block;
    return block ? 0 : ENOMEM;
}

EXPORT int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (UNLIKELY(alignment < sizeof(void *) || !is_power_of_two(alignment)))
        return EINVAL;
    void *block = try_allocate_aligned(alignment, size);
    if (UNLIKELY(!block))
        return posix_memalign_slow(result, alignment, size, CALLER);
    *result = block;
    return 0;
}

EXPORT void *valloc(size_t size)
{
    return allocate_aligned(alloc_os_page_size(), size);
}

EXPORT void *pvalloc(size_t size)
{
    size_t page = alloc_os_page_size();
    return allocate_aligned(page, max_size(round_up(size, page), size));
}

EXPORT size_t malloc_usable_size(void *block)
{
    return alloc_process_measure(block, CALLER);
}

/* `pad` speaks of the top of glibc's sbrk heap, and means nothing here. */
EXPORT int malloc_trim(size_t pad)
{
    (void)pad;
    return alloc_process_trim();
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
