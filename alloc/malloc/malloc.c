/*
 * The C library's allocation functions, as glibc has them. C++'s new and delete need no
 * replacement, since the C++ library builds them on these.
 */
#include "process.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

#define EXPORT __attribute__((visibility("default")))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved */

static NEVER_INLINE void *malloc_slow(size_t size, const void *caller)
{
    return alloc_take(alloc_process_arena(), size, BLOCK_ALIGN, NULL, caller);
}

/* Helpers that say CALLER are always inlined, so that it is the program. */
static ALWAYS_INLINE void *allocate(size_t size)
{
    struct thread_heap *heap = alloc_process_heap;
    void *block = LIKELY(heap) ? thread_heap_try_malloc(heap, size) : NULL;
    return LIKELY(block) ? block : malloc_slow(size, CALLER);
}

EXPORT void *malloc(size_t size)
{
    return allocate(size);
}

static NEVER_INLINE void free_slow(void *block, const void *caller)
{
    if (block)
        alloc_give(alloc_process_arena(), block, caller);
}

EXPORT void free(void *block)
{
    struct thread_heap *heap = alloc_process_heap;
    if (UNLIKELY(!heap || !thread_heap_try_free(heap, run_map_try(block), block)))
        free_slow(block, CALLER);
}

static NEVER_INLINE void *calloc_slow(size_t count, size_t size, const void *caller)
{
    return alloc_take_zeroed(alloc_process_arena(), count, size, caller);
}

EXPORT void *calloc(size_t count, size_t size)
{
    struct thread_heap *heap = alloc_process_heap;
    size_t total;
    void *block = NULL;
    if (LIKELY(heap && !__builtin_mul_overflow(count, size, &total)))
        block = thread_heap_try_malloc(heap, total);
    return LIKELY(block) ? memset(block, 0, total) : calloc_slow(count, size, CALLER);
}

static NEVER_INLINE void *realloc_slow(void *block, size_t size, const void *caller)
{
    return alloc_resize(alloc_process_arena(), block, size, caller);
}

static ALWAYS_INLINE void *reallocate(void *block, size_t size)
{
    return block ? realloc_slow(block, size, CALLER) : allocate(size);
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

/* Rounds the alignment up to a power of two. */
static ALWAYS_INLINE void *allocate_aligned(size_t alignment, size_t size)
{
    size_t power = BLOCK_ALIGN;
    while (power != 0 && power < alignment)
        power *= 2;
    return alloc_take_aligned(alloc_process_arena(), power, size, CALLER);
}

EXPORT void *memalign(size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

EXPORT void *aligned_alloc(size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

EXPORT int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (alignment % sizeof(void *) != 0)
        return EINVAL;
    int saved = errno;
    void *block = alloc_take_aligned(alloc_process_arena(), alignment, size, CALLER);
    int error = block ? 0 : errno;
    errno = saved;
    if (block)
        *result = block;
    return error;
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
    return alloc_measure(alloc_process_arena(), block, CALLER);
}

/* `pad` speaks of the top of glibc's sbrk heap, and means nothing here. */
EXPORT int malloc_trim(size_t pad)
{
    (void)pad;
    return alloc_trim(alloc_process_arena());
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
