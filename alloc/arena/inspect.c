/* The public calls that look inside an arena. */
#include "arena/arena.h"
#include "base/walk.h"

alloc_stats alloc_arena_stats(alloc_arena *arena)
{
    struct core *core = &arena->core;
    arena_verify(arena);
    core_lock(core);
    size_t in_use = core->in_use - (arena->debug ? arena->debug->held : 0);
    alloc_stats stats = {
        .in_use = in_use,
        .peak = arena->debug ? arena->debug->peak : core->peak,
        .free = core->size - in_use,
        .largest_free = core_largest_free(core),
    };
    core_unlock(core);
    return stats;
}

int alloc_arena_owns(alloc_arena *arena, const void *address)
{
    arena_verify(arena);
    bias_acquire(&arena->core.lock);
    bool owns = core_find_region(&arena->core, address) != NULL;
    core_unlock(&arena->core);
    return owns;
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

static void walk_region(const alloc_arena *arena, const struct region *region, alloc_visitor *visit,
                        void *context)
{
    const struct heap *heap = &region->heap;
    for (struct block *block = heap_first(heap); block != heap_top(heap);
         block = block_next(block)) {
        size_t size = payload_size(block_verify(block));
        if (block_flags(block) & BLOCK_INTERNAL) {
            const struct run *run = pool_run(arena_pool(arena), block_payload(block));
            if (run)
                walk_run(run, visit, context);
        } else if (arena->debug && !heap_is_hole(heap, block)) {
            walk_guarded(block, visit, context);
        } else {
            visit(block_payload(block), size, !heap_is_hole(heap, block), context);
        }
    }
    if (heap_free_end(heap) >= BLOCK_MIN_SPAN)
        visit(block_payload(block_verify(heap_top(heap))), heap_free_end(heap) - BLOCK_HEADER,
              false, context);
}

/* It changes nothing while it visits, so it keeps the lock but lets a fork go ahead. */
void alloc_arena_walk(alloc_arena *arena, alloc_visitor *visit, void *context)
{
    struct core *core = &arena->core;
    arena_verify(arena);
    struct walk walk;
    alloc_walk_begin(&walk, &core->lock);
    alloc_bias_acquire_unbiased(&core->lock, true);
    core_close_window(core);
    alloc_lock_come_out();
    for (struct region *region = NULL; (region = alloc_core_next_region(core, region));)
        walk_region(arena, region, visit, context);
    alloc_lock_release_word(&core->lock.plain);
    alloc_walk_end(&walk);
}

/* Other threads change their runs without the lock, so only some free blocks can be read. */
static const char *check_runs(const alloc_arena *arena, const struct heap *heap)
{
    const struct thread_heap *caller = table_own_heap(arena_table(arena));
    for (size_t at = padding_to(heap->base, CHUNK_SIZE); at + CHUNK_SIZE <= heap->top;
         at += CHUNK_SIZE) {
        const struct run *run = pool_run(arena_pool(arena), heap->base + at);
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

static const char *check_core(const alloc_arena *arena)
{
    const struct core *core = &arena->core;
    size_t size = 0;
    size_t in_use = 0;
    for (struct region *region = NULL; (region = alloc_core_next_region(core, region));) {
        const char *problem = alloc_heap_check(&region->heap, &in_use);
        if (!problem)
            problem = check_runs(arena, &region->heap);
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
    if (arena->magic != ARENA_MAGIC)
        return "the arena was destroyed or overwritten";
    if (arena->debug)
        alloc_debug_check(arena->debug);
    core_lock(&arena->core);
    const char *problem = check_core(arena);
    core_unlock(&arena->core);
    return problem;
}
