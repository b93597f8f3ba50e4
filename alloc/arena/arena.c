/* The public calls that create, empty and end an arena. */
#include "arena/arena.h"

#include "arena/open.h"
#include "base/os.h"
#include "debug/leaks.h"
#include "thread/thread.h"

#include <errno.h>

#define KNOWN_FLAGS (ALLOC_PER_THREAD | ALLOC_HUGE_PAGES | ALLOC_DEBUG)

/* The debug layer must see every call, so its arena has no thread caches. */
static bool wants_caches(unsigned flags)
{
    return (flags & ALLOC_PER_THREAD) && !(flags & ALLOC_DEBUG);
}

static struct region_options options_for(unsigned flags)
{
    return (struct region_options){
        .huge_pages = (flags & ALLOC_HUGE_PAGES) != 0,
        .descriptors = wants_caches(flags),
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
    arena->debug = (struct debug){.core = flags & ALLOC_DEBUG ? &arena->core : NULL};
    arena->lists_leaks = false;
    KEEP_LINKED(alloc_arena_print);
    if (wants_caches(flags) && !alloc_thread_register(&arena->pool)) {
        alloc_arena_destroy(arena);
        return fail(ENOMEM);
    }
    return arena;
}

alloc_arena *alloc_open(size_t limit, unsigned flags)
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

alloc_arena *alloc_open_in(void *buffer, size_t size, unsigned flags)
{
    if (!buffer || (flags & ~KNOWN_FLAGS))
        return fail(EINVAL);
    size_t lead = padding_to(buffer, _Alignof(alloc_arena));
    if (size < lead + sizeof(alloc_arena))
        return fail(ENOMEM);
    alloc_arena *arena = (alloc_arena *)((char *)buffer + lead);
    size_t rest = size - lead - sizeof(alloc_arena);
    if (flags & ALLOC_DEBUG)
        tool_recycle(buffer, size); /* an arena that was not destroyed may have hidden parts */
    if (!alloc_core_init_in(&arena->core, arena + 1, rest, options_for(flags)))
        return fail(ENOMEM);
    return open_arena(arena, flags);
}

/* Valgrind and ASan learn of blocks from the debug layer. */
static unsigned tool_flags(void)
{
    return tool_is_watching() ? ALLOC_DEBUG : 0;
}

/* Leaks are listed only on request, for a right program may leave its blocks to destroy. */
static alloc_arena *watch_leaks(alloc_arena *arena, unsigned flags)
{
    if (arena && (flags & ALLOC_DEBUG)) {
        arena->lists_leaks = true;
        if (!arena->core.in_buffer) /* a buffer may be gone by the time of exit */
            alloc_leaks_register(&arena->debug);
    }
    return arena;
}

alloc_arena *alloc_arena_create(size_t limit, unsigned flags)
{
    return watch_leaks(alloc_open(limit, flags | tool_flags()), flags);
}

alloc_arena *alloc_arena_create_in(void *buffer, size_t size, unsigned flags)
{
    return watch_leaks(alloc_open_in(buffer, size, flags | tool_flags()), flags);
}

void alloc_arena_reset(alloc_arena *arena)
{
    if (is_debug(arena)) {
        alloc_debug_reset(&arena->debug, CALLER);
        return;
    }
    if (is_per_thread(arena))
        alloc_thread_forget(&arena->pool);
    lock_acquire(&arena->core.lock); /* against threads that are ending */
    alloc_pool_reset(&arena->pool);
    alloc_core_reset(&arena->core);
    lock_release(&arena->core.lock);
}

bool alloc_trim(alloc_arena *arena)
{
    if (is_debug(arena))
        alloc_debug_empty_quarantine(&arena->debug);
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
    if (arena->lists_leaks) {
        alloc_leaks_unregister(&arena->debug);
        alloc_leaks_report(&arena->debug);
    }
    if (is_debug(arena))
        alloc_debug_close(&arena->debug);
    if (is_per_thread(arena))
        alloc_thread_unregister(&arena->pool);
    alloc_core_destroy(&arena->core);
    if (!arena->core.in_buffer)
        alloc_os_release(arena, mapping_size());
}
