/* The public calls that look inside an arena. */
#include "arena/arena.h"
#include "thread/thread.h"

alloc_stats alloc_arena_stats(alloc_arena *arena)
{
    struct core *core = &arena->core;
    lock_acquire(&core->lock);
    size_t in_use = core->in_use - arena->debug.held;
    alloc_stats stats = {
        .in_use = in_use,
        .peak = is_debug(arena) ? arena->debug.peak : core->peak,
        .free = core->size - in_use,
    };
    for (struct region *region = core->regions; region; region = region->next)
        stats.largest_free = max_size(stats.largest_free, alloc_heap_largest_free(&region->heap));
    lock_release(&core->lock);
    return stats;
}

static void walk_run(const struct run *run, alloc_visitor *visit, void *context)
{
    for (size_t i = 0; i < run_places(run); i++)
        if (state_load(&run->states[i]) != STATE_NONE)
            visit(run_block(run, i), run->size, state_load(&run->states[i]) == STATE_LIVE, context);
}

static void walk_guarded(struct block *block, alloc_visitor *visit, void *context)
{
    struct record record;
    if (!alloc_guard_load(block, &record))
        alloc_fault(FAULT_HEADER, block_payload(block));
    visit(record.start, record.size, !record.freed_at, context);
}

static void walk_region(const struct region *region, bool guarded, alloc_visitor *visit,
                        void *context)
{
    const struct heap *heap = &region->heap;
    for (struct block *block = heap_first(heap); block != heap_end(heap);
         block = block_next(block)) {
        size_t size = payload_size(block_verify(block));
        const struct run *run = region_run(region, block_payload(block));
        if (run)
            walk_run(run, visit, context);
        else if (guarded && heap_is_used(heap, block))
            walk_guarded(block, visit, context);
        else if (!(block_flags(block) & BLOCK_INTERNAL))
            visit(block_payload(block), size, heap_is_used(heap, block), context);
    }
}

void alloc_arena_walk(alloc_arena *arena, alloc_visitor *visit, void *context)
{
    lock_acquire_always(&arena->core.lock);
    for (struct region *region = arena->core.regions; region; region = region->next)
        walk_region(region, is_debug(arena), visit, context);
    lock_release(&arena->core.lock);
}

/* Other threads change their runs without the lock, so only some free blocks can be read. */
static const char *check_runs(const struct region *region, const struct thread_heap *caller)
{
    for (size_t offset = 0; offset < region->heap.size; offset += CHUNK_SIZE) {
        const struct run *run = region_run(region, region->heap.base + offset);
        if (!run)
            continue;
        bool at_rest =
            atomic_load(&run->remote) == RUN_ORPHAN || (caller && run_owner(run) == caller);
        const char *problem = alloc_run_check(run, at_rest);
        if (problem)
            return problem;
    }
    return NULL;
}

static const char *check_core(const struct core *core, const struct thread_heap *caller)
{
    size_t size = 0;
    size_t in_use = 0;
    for (struct region *region = core->regions; region; region = region->next) {
        const char *problem = alloc_heap_check(&region->heap, &in_use);
        if (!problem)
            problem = check_runs(region, caller);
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
    if (is_debug(arena))
        alloc_debug_check(&arena->debug);
    lock_acquire(&arena->core.lock);
    const char *problem = check_core(&arena->core, alloc_thread_find(&arena->pool));
    lock_release(&arena->core.lock);
    return problem;
}
