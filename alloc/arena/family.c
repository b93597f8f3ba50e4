/* Children and deferred calls. A family may be of any depth, so nothing here recurses. */
#include "arena/arena.h"

#include <errno.h>

alloc_arena *alloc_arena_create_child(alloc_arena *parent, size_t limit, unsigned flags)
{
    if (!parent) {
        errno = EINVAL;
        return NULL;
    }
    arena_verify(parent);
    struct quota *quota = parent->core.quota;
    alloc_arena *child = alloc_create_under(quota, limit, flags);
    if (!child && errno == ENOMEM && quota) {
        alloc_make_room_for_child(parent);
        child = alloc_create_under(quota, limit, flags);
    }
    if (!child)
        return NULL;
    child->parent = parent;
    child->link = &parent->children;
    core_lock(&parent->core);
    child->next_sibling = parent->children;
    if (child->next_sibling)
        child->next_sibling->link = &child->next_sibling;
    parent->children = child;
    core_unlock(&parent->core);
    return child;
}

static bool add_cleanup(alloc_arena *arena, void (*call)(void *), void *context)
{
    core_lock(&arena->core);
    struct cleanup *cleanup = alloc_core_take_internal(&arena->core, sizeof *cleanup, BLOCK_ALIGN);
    if (cleanup) {
        *cleanup = (struct cleanup){call, context, arena->cleanups};
        arena->cleanups = cleanup;
    }
    core_unlock(&arena->core);
    return cleanup != NULL;
}

int alloc_arena_defer(alloc_arena *arena, void (*cleanup)(void *context), void *context)
{
    arena_verify(arena);
    if (add_cleanup(arena, cleanup, context))
        return 0;
    alloc_make_room(arena);
    if (add_cleanup(arena, cleanup, context))
        return 0;
    errno = ENOMEM;
    return -1;
}

/* These two visit a family children first, and among children the latest first. */
static alloc_arena *first_member(alloc_arena *arena)
{
    while (arena->children)
        arena = arena->children;
    return arena;
}

static alloc_arena *next_member(const alloc_arena *root, const alloc_arena *arena)
{
    if (arena == root)
        return NULL;
    return arena->next_sibling ? first_member(arena->next_sibling) : arena->parent;
}

/* Freeing the record checks its header, which an overflow would have had to cross to reach it. */
static void run_latest_cleanup(alloc_arena *arena)
{
    core_lock(&arena->core);
    struct cleanup cleanup = *arena->cleanups;
    alloc_core_give_internal(&arena->core, arena->cleanups);
    arena->cleanups = cleanup.earlier;
    core_unlock(&arena->core);
    cleanup.call(cleanup.context);
}

/* All run before any block goes. They may defer more calls, anywhere in the family. */
static void run_cleanups(alloc_arena *root)
{
    for (bool any = true; any;) {
        any = false;
        for (alloc_arena *arena = first_member(root); arena; arena = next_member(root, arena)) {
            any |= arena->cleanups != NULL;
            while (arena->cleanups)
                run_latest_cleanup(arena);
        }
    }
}

void alloc_reset_family(alloc_arena *root, const void *caller)
{
    run_cleanups(root);
    for (alloc_arena *arena = first_member(root); arena; arena = next_member(root, arena))
        alloc_reset_one(arena, caller);
}

void alloc_destroy_family(alloc_arena *root)
{
    run_cleanups(root);
    for (alloc_arena *arena = first_member(root), *next; arena; arena = next) {
        next = next_member(root, arena);
        alloc_destroy_one(arena);
    }
}
