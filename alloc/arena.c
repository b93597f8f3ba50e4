/* The public calls that create, empty and end an arena. */
#include "arena.h"

#include "os.h"
#include "thread.h"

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

/* Completes an arena whose core is ready. */
static alloc_arena *open_arena(alloc_arena *arena, unsigned flags)
{
    arena->pool = (struct pool){.id = POOL_UNUSED, .core = &arena->core};
    if ((flags & ALLOC_PER_THREAD) && !alloc_thread_enrol(&arena->pool)) {
        alloc_arena_destroy(arena);
        return fail(ENOMEM);
    }
    return arena;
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
    return open_arena(arena, flags);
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
    return open_arena(arena, flags);
}

void alloc_arena_reset(alloc_arena *arena)
{
    if (is_per_thread(arena))
        alloc_thread_forget(&arena->pool);
    lock_acquire(&arena->core.lock); /* against threads that are ending */
    alloc_pool_reset(&arena->pool);
    alloc_core_reset(&arena->core);
    lock_release(&arena->core.lock);
}

bool alloc_trim(alloc_arena *arena)
{
    lock_acquire(&arena->core.lock);
    alloc_local_reclaim(&arena->pool, alloc_thread_find(&arena->pool));
    bool released = alloc_core_trim(&arena->core);
    lock_release(&arena->core.lock);
    return released;
}

void alloc_arena_trim(alloc_arena *arena)
{
    alloc_trim(arena);
}

void alloc_arena_destroy(alloc_arena *arena)
{
    if (!arena)
        return;
    if (is_per_thread(arena))
        alloc_thread_withdraw(&arena->pool);
    alloc_core_destroy(&arena->core);
    if (!arena->core.in_buffer)
        alloc_os_release(arena, mapping_size());
}
