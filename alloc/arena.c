/* The public calls that create, empty and end an arena. */
#include "arena.h"

#include "os.h"

#include <errno.h>

#define KNOWN_FLAGS (ALLOC_PER_THREAD | ALLOC_HUGE_PAGES)

static struct region_options options_for(unsigned flags)
{
    return (struct region_options){
        .huge_pages = (flags & ALLOC_HUGE_PAGES) != 0,
        .notes = (flags & ALLOC_PER_THREAD) != 0,
    };
}

static alloc_arena *fail(int error)
{
    errno = error;
    return NULL;
}

static size_t mapping_size(void)
{
    return round_up(sizeof(alloc_arena), alloc_os_page_size());
}

alloc_arena *alloc_arena_create(size_t limit, unsigned flags)
{
    if (flags & ~KNOWN_FLAGS)
        return fail(EINVAL);
    alloc_arena *arena = alloc_os_reserve(mapping_size(), alloc_os_page_size(), 0);
    if (!arena)
        return fail(ENOMEM);
    if (!alloc_os_commit(arena, mapping_size())) {
        alloc_os_release(arena, mapping_size());
        return fail(ENOMEM);
    }
    alloc_core_init(&arena->core, limit, options_for(flags));
    return arena;
}

alloc_arena *alloc_arena_create_in(void *buffer, size_t size, unsigned flags)
{
    if (!buffer || (flags & ~KNOWN_FLAGS))
        return fail(EINVAL);
    size_t lead = padding_to(buffer, _Alignof(alloc_arena));
    if (size < lead + sizeof(alloc_arena))
        return fail(ENOMEM);
    alloc_arena *arena = (alloc_arena *)((char *)buffer + lead);
    size_t rest = size - lead - sizeof(alloc_arena);
    if (!alloc_core_init_in(&arena->core, arena + 1, rest, options_for(flags)))
        return fail(ENOMEM);
    return arena;
}

void alloc_arena_reset(alloc_arena *arena)
{
    core_lock(&arena->core);
    alloc_core_reset(&arena->core);
    core_unlock(&arena->core);
}

void alloc_arena_trim(alloc_arena *arena)
{
    core_lock(&arena->core);
    alloc_core_trim(&arena->core);
    core_unlock(&arena->core);
}

void alloc_arena_destroy(alloc_arena *arena)
{
    if (!arena)
        return;
    alloc_core_destroy(&arena->core);
    if (!arena->core.in_buffer)
        alloc_os_release(arena, mapping_size());
}
