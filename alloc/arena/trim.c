/* Gives up what an arena holds without need: to its limit after a failure, or to the system. */
#include "arena/arena.h"
#include "core/supply.h"

static void reclaim(alloc_arena *arena)
{
    if (arena->debug)
        alloc_debug_empty_quarantine(arena->debug);
    core_lock(&arena->core);
    const struct heap_table *table = arena_table(arena);
    if (table)
        alloc_pool_reclaim(table->pool, table_own_heap(table));
    core_unlock(&arena->core);
}

void alloc_make_room_for_child(alloc_arena *arena)
{
    for (; arena && arena->core.quota; arena = arena->parent) {
        reclaim(arena);
        core_lock(&arena->core);
        alloc_core_shrink_all(&arena->core);
        core_unlock(&arena->core);
    }
}

void alloc_make_room(alloc_arena *arena)
{
    reclaim(arena);
    alloc_make_room_for_child(arena->parent);
}

bool alloc_trim(alloc_arena *arena)
{
    bool released = false;
    reclaim(arena);
    if (arena_pool(arena)) {
        core_lock(&arena->core);
        released = alloc_pool_trim_orphans(arena_pool(arena));
        core_unlock(&arena->core);
    }
    return alloc_core_trim(&arena->core) || released;
}

void alloc_arena_trim(alloc_arena *arena)
{
    arena_verify(arena);
    alloc_trim(arena);
    if (arena->core.pages)
        alloc_supply_trim();
}
