/* The public calls that allocate and free. */
#include "arena.h"

#include <errno.h>

static void *take(alloc_arena *arena, size_t size, size_t alignment, struct extent *zeros)
{
    core_lock(&arena->core);
    void *block = alloc_core_take(&arena->core, size, alignment, zeros);
    core_unlock(&arena->core);
    if (!block)
        errno = ENOMEM;
    return block;
}

void *alloc_malloc(alloc_arena *arena, size_t size)
{
    return take(arena, size, BLOCK_ALIGN, NULL);
}

void *alloc_calloc(alloc_arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        total = SIZE_MAX;
    struct extent zeros = {0, 0};
    char *block = take(arena, total, BLOCK_ALIGN, &zeros);
    if (block) {
        memset(block, 0, min_size(zeros.start, total));
        if (zeros.end < total)
            memset(block + zeros.end, 0, total - zeros.end);
    }
    return block;
}

void *alloc_aligned(alloc_arena *arena, size_t alignment, size_t size)
{
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        errno = EINVAL;
        return NULL;
    }
    return take(arena, size, alignment, NULL);
}

void alloc_free(alloc_arena *arena, void *block)
{
    if (!block)
        return;
    core_lock(&arena->core);
    alloc_core_give(&arena->core, block);
    core_unlock(&arena->core);
}

void *alloc_realloc(alloc_arena *arena, void *block, size_t size)
{
    if (!block)
        return alloc_malloc(arena, size);
    if (size == 0) {
        alloc_free(arena, block);
        return NULL;
    }
    core_lock(&arena->core);
    size_t old_size = alloc_core_usable_size(&arena->core, block);
    bool resized = alloc_core_resize(&arena->core, block, size);
    core_unlock(&arena->core);
    if (resized)
        return block;
    void *moved = alloc_malloc(arena, size);
    if (moved) {
        memcpy(moved, block, old_size);
        alloc_free(arena, block);
    }
    return moved;
}
