/* The public calls that look inside an arena. */
#include "arena.h"

alloc_stats alloc_arena_stats(alloc_arena *arena)
{
    struct core *core = &arena->core;
    core_lock(core);
    alloc_stats stats = {
        .in_use = core->in_use,
        .peak = core->peak,
        .free = core->size - core->in_use,
    };
    for (struct region *region = core->regions; region; region = region->next)
        stats.largest_free = max_size(stats.largest_free, alloc_heap_largest_free(&region->heap));
    core_unlock(core);
    return stats;
}

static void walk_region(struct region *region, alloc_visitor *visit, void *context)
{
    const struct heap *heap = &region->heap;
    for (struct block *block = heap_first(heap); block != heap_end(heap);
         block = block_next(block)) {
        size_t size = block_span(block_verify(block)) - BLOCK_HEADER;
        visit(block_payload(block), size, heap_is_used(heap, block), context);
    }
}

void alloc_arena_walk(alloc_arena *arena, alloc_visitor *visit, void *context)
{
    core_lock_always(&arena->core);
    for (struct region *region = arena->core.regions; region; region = region->next)
        walk_region(region, visit, context);
    core_unlock(&arena->core);
}

static const char *check_core(const struct core *core)
{
    size_t size = 0;
    size_t in_use = 0;
    for (struct region *region = core->regions; region; region = region->next) {
        const char *problem = alloc_heap_check(&region->heap, &in_use);
        if (problem)
            return problem;
        size += region->heap.size;
    }
    if (size != core->size || in_use != core->in_use)
        return "the statistics disagree with the blocks";
    return NULL;
}

const char *alloc_arena_check(alloc_arena *arena)
{
    core_lock(&arena->core);
    const char *problem = check_core(&arena->core);
    core_unlock(&arena->core);
    return problem;
}
