/*
 * Gives a core's free pages back to the system. There is no background thread, so it happens as a
 * call releases the lock, in two ways:
 *
 * - A timed sweep, once in each period, marks free chunks as idle and purges those that were.
 * - An eager purge begins as soon as the free pages outweigh what the program is likely to reuse.
 *
 * Each step takes one section. Its chunks are marked fresh under the core's lock, and the system
 * calls are made under the purge lock alone, so only a thread that needs that very section waits.
 */
#include "core/core.h"
#include "core/supply.h"

#include <string.h>

/* Free pages up to this, and half of what is in use, wait for the timed sweep. */
#define ALWAYS_KEPT (4 * MIB)

/* One call purges this much, which takes some hundred microseconds, and more in proportion to what
 * it has freed itself, or to the time in which nobody has called. */
#define BUDGET (4 * MIB)
#define BUDGET_PER_QUIET_MS (MIB / 2)

enum purge_kind {
    PURGE_IDLE,     /* idle chunks; the dirty ones become idle */
    PURGE_ALL,      /* every free chunk */
    PURGE_SECTIONS, /* only sections that are wholly free, which splits no huge page */
};

/* The chunks from `first` up to `end`, all free and in one section. */
struct step {
    struct mapping *mapping;
    size_t first, end;
    size_t dirty;
};

/* Finding the next step */

static bool is_whole_section(const struct step *step)
{
    return step->first % SECTION_CHUNKS == 0 &&
           (step->end % SECTION_CHUNKS == 0 ||
            step->end * CHUNK_SIZE == step->mapping->region.heap.capacity);
}

/* Whether any of the chunks are to go. Those up to the last one that has been in use in this period
 * are left out, and wait for the next. */
static bool judge(struct step *step, enum purge_kind kind)
{
    unsigned char *chunks = step->mapping->chunks;
    unsigned char section = step->mapping->sections[step->first / SECTION_CHUNKS];
    if (section == SECTION_RESERVED || (kind == PURGE_SECTIONS && !is_whole_section(step)))
        return false;
    size_t idle_from = step->first;
    for (size_t chunk = step->first; chunk < step->end; chunk++) {
        if (kind == PURGE_IDLE && chunks[chunk] == CHUNK_DIRTY) {
            chunks[chunk] = CHUNK_IDLE;
            idle_from = chunk + 1;
        }
    }
    step->first = idle_from;
    for (size_t chunk = step->first; chunk < step->end; chunk++)
        step->dirty += chunks[chunk] != CHUNK_FRESH ? CHUNK_SIZE : 0;
    return step->first < step->end && (step->dirty > 0 || is_whole_section(step) ||
                                       (kind == PURGE_ALL && section != SECTION_SMALL));
}

/* Among the chunks that lie wholly between a free block's canary and its boundary tag. */
static bool find_step_in(struct mapping *mapping, struct block *block, struct sweep *sweep,
                         enum purge_kind kind, struct step *step)
{
    const struct heap *heap = &mapping->region.heap;
    size_t start = heap_offset(heap, block);
    size_t end =
        block == heap_top(heap) ? heap->capacity : start + payload_size(block) - sizeof(uint64_t);
    start += block_flags(block) & BLOCK_HAS_CANARY ? sizeof(struct canary) : 0;
    if ((uintptr_t)sweep->done > (uintptr_t)heap->base)
        start = max_size(start, offset_from(heap->base, sweep->done));
    sweep->block = (const char *)block;
    for (size_t first = (start + CHUNK_SIZE - 1) / CHUNK_SIZE; first < end / CHUNK_SIZE;) {
        size_t next = min_size(round_up(first + 1, SECTION_CHUNKS), end / CHUNK_SIZE);
        *step = (struct step){mapping, first, next, 0};
        sweep->done = heap->base + next * CHUNK_SIZE;
        if (judge(step, kind))
            return true;
        first = next;
    }
    return false;
}

static bool find_step(struct core *core, struct sweep *sweep, enum purge_kind kind,
                      struct step *step)
{
    size_t least = kind == PURGE_SECTIONS ? SECTION_SIZE : CHUNK_SIZE;
    for (struct region *region = core->regions; region; region = region->next) {
        const struct heap *heap = &region->heap;
        if (region->kind != REGION_MAPPING ||
            (uintptr_t)sweep->done >= (uintptr_t)heap->base + heap->capacity)
            continue;
        for (struct block *hole = (struct block *)sweep->block;
             (hole = alloc_heap_find_hole(heap, hole, least)); hole++)
            if (find_step_in(mapping_of(region), hole, sweep, kind, step))
                return true;
        if (find_step_in(mapping_of(region), heap_top(heap), sweep, kind, step))
            return true;
    }
    *sweep = (struct sweep){0};
    return false;
}

/* Taking a step */

/* The kernel refuses a range in which the program has locked a page. The rest goes all the same,
 * and what cannot go is made zero, as a fresh chunk must be. Returns whether all went. */
static bool discard(char *start, size_t size)
{
    if (alloc_os_discard(start, size))
        return true;
    if (size == CHUNK_SIZE) {
        memset(start, 0, size);
        return false;
    }
    size_t half = round_down(size / 2, CHUNK_SIZE);
    discard(start, half);
    discard(start + half, size - half);
    return false;
}

/* With the purge lock alone. */
static void give_back(const struct step *step)
{
    struct mapping *mapping = step->mapping;
    const struct heap *heap = &mapping->region.heap;
    struct extent range = {step->first * CHUNK_SIZE, step->end * CHUNK_SIZE};
    size_t section = step->first / SECTION_CHUNKS;
    char *start = heap->base + range.start;
    size_t size = range.end - range.start;
    /* Chunks that are locked come up in every sweep, and are zero after the first. */
    bool gone = step->dirty > 0 ? discard(start, size) : alloc_os_discard(start, size);
    if (gone && is_whole_section(step) && alloc_os_decommit(start, size)) {
        mapping->sections[section] = SECTION_RESERVED;
        alloc_mapping_discard_tables(mapping, range);
    }
}

/* Advises a section against huge pages, or khugepaged would fill what is given back. */
static void keep_pages_small(struct mapping *mapping, size_t section)
{
    const struct heap *heap = &mapping->region.heap;
    size_t start = section * SECTION_SIZE;
    if (mapping->sections[section] != SECTION_SMALL)
        alloc_os_advise_huge(heap->base + start, min_size(SECTION_SIZE, heap->capacity - start),
                             false);
    mapping->sections[section] = SECTION_SMALL;
}

enum outcome { PURGED, SWEEP_ENDED, ANOTHER_IS_PURGING };

/* With the core's lock, which it releases meanwhile. Adds the dirty bytes to `*purged`. */
static enum outcome take_step(struct core *core, struct sweep *sweep, enum purge_kind kind,
                              size_t *purged)
{
    struct pages *pages = core->pages;
    struct step step;
    if (!lock_try(&pages->purge_lock))
        return ANOTHER_IS_PURGING;
    if (!find_step(core, sweep, kind, &step)) {
        lock_release(&pages->purge_lock);
        return SWEEP_ENDED;
    }
    size_t section = step.first / SECTION_CHUNKS;
    memset(step.mapping->chunks + step.first, CHUNK_FRESH, step.end - step.first);
    step.mapping->dirty -= step.dirty;
    pages->dirty -= step.dirty;
    pages->purging = step.mapping->region.heap.base + section * SECTION_SIZE;
    *purged += step.dirty;

    bias_release(&core->lock);
    keep_pages_small(step.mapping, section);
    give_back(&step);
    lock_release(&pages->purge_lock);
    core_lock(core);
    return PURGED;
}

/* The pages of a hole that share a chunk with blocks in use. Only a trim takes the trouble. */
static bool find_pages_in(struct mapping *mapping, struct block *hole, struct sweep *sweep,
                          struct extent *range)
{
    const struct heap *heap = &mapping->region.heap;
    size_t page = alloc_os_page_size();
    size_t start = round_up(heap_offset(heap, hole) + sizeof(struct canary), page);
    size_t end = round_down(heap_offset(heap, hole) + payload_size(hole) - sizeof(uint64_t), page);
    if ((uintptr_t)sweep->done > (uintptr_t)heap->base)
        start = max_size(start, offset_from(heap->base, sweep->done));
    while (start < end && mapping->chunks[start / CHUNK_SIZE] == CHUNK_FRESH)
        start = round_up(start + 1, CHUNK_SIZE);
    if (start >= end)
        return false;
    *range = (struct extent){start, min_size(end, round_up(start + 1, CHUNK_SIZE))};
    *sweep = (struct sweep){(const char *)hole, heap->base + range->end};
    return true;
}

static struct mapping *find_pages(struct core *core, struct sweep *sweep, struct extent *range)
{
    for (struct region *region = core->regions; region; region = region->next) {
        if (region->kind != REGION_MAPPING)
            continue;
        for (struct block *hole = (struct block *)sweep->block;
             (hole = alloc_heap_find_hole(&region->heap, hole, alloc_os_page_size())); hole++)
            if (find_pages_in(mapping_of(region), hole, sweep, range))
                return mapping_of(region);
    }
    return NULL;
}

/* With the purge lock, which it releases, and the core's, which it releases meanwhile. No table
 * knows of single pages, so it asks the kernel whether to set `*released`. */
static void discard_pages(struct core *core, struct mapping *mapping, struct extent range,
                          bool *released)
{
    size_t section = range.start / SECTION_SIZE;
    char *base = mapping->region.heap.base;
    size_t size = range.end - range.start;
    core->pages->purging = base + section * SECTION_SIZE;
    bias_release(&core->lock);
    keep_pages_small(mapping, section);
    bool is_first = !*released && alloc_os_resident(base + range.start, size) > 0;
    if (alloc_os_discard(base + range.start, size) && is_first)
        *released = true;
    lock_release(&core->pages->purge_lock);
    core_lock(core);
}

/* Each chunk is marked as idle meanwhile, so that a thread which needs it waits for the purge. */
static void purge_pages_of_holes(struct core *core, bool *released)
{
    struct sweep sweep = {0};
    for (struct extent range;;) {
        lock_acquire(&core->pages->purge_lock);
        struct mapping *mapping = find_pages(core, &sweep, &range);
        if (!mapping)
            break;
        mapping->chunks[range.start / CHUNK_SIZE] = CHUNK_IDLE;
        discard_pages(core, mapping, range, released);
    }
    lock_release(&core->pages->purge_lock);
}

void alloc_core_discard_inside(struct core *core, char *start, size_t size, bool *released)
{
    struct region *region = region_find(core->regions, start);
    if (region->kind != REGION_MAPPING)
        return;
    size_t offset = offset_from(region->heap.base, start);
    for (size_t end = offset + size, next; offset < end; offset = next) {
        next = min_size(end, round_up(offset + 1, SECTION_SIZE));
        lock_acquire(&core->pages->purge_lock);
        discard_pages(core, mapping_of(region), (struct extent){offset, next}, released);
    }
}

/* When to purge */

static bool holds_too_much(const struct core *core, size_t margin)
{
    const struct pages *pages = core->pages;
    size_t in_use = core->in_use - pages->huge_bytes;
    return pages->dirty + margin > in_use + in_use / 2 + ALWAYS_KEPT + pages->to_keep &&
           (in_use <= pages->retry_below || pages->dirty >= pages->retry_above);
}

/* Takes steps while the core holds too much. Returns whether the sweep came to its end. */
static bool purge_excess(struct core *core, struct sweep *sweep, enum purge_kind kind,
                         size_t budget, size_t *purged)
{
    size_t margin = kind == PURGE_SECTIONS ? SECTION_SIZE : 0;
    enum outcome outcome = PURGED;
    while (outcome == PURGED && *purged < budget && holds_too_much(core, margin))
        outcome = take_step(core, sweep, kind, purged);
    return outcome == SWEEP_ENDED;
}

/* Whole sections go first, so that huge pages are split only if that is not enough. */
static void purge_eagerly(struct core *core, size_t budget)
{
    struct pages *pages = core->pages;
    size_t purged = 0;
    bool exhausted = purge_excess(core, &(struct sweep){0}, PURGE_SECTIONS, budget, &purged) &&
                     purge_excess(core, &pages->eager, PURGE_ALL, budget, &purged);
    /* What is left lies in small holes. Another search waits until much has changed. */
    size_t in_use = core->in_use - pages->huge_bytes;
    pages->retry_below = in_use - in_use / 8;
    pages->retry_above = exhausted ? pages->dirty + pages->dirty / 8 : 0;
    size_t meant = min_size(purged, pages->given_up);
    pages->given_up -= meant;
    if (purged > meant) {
        pages->eagerly_purged += purged - meant;
        pages->last_eager_at = alloc_os_milliseconds();
    }
}

static void purge_by_the_clock(struct core *core)
{
    struct pages *pages = core->pages;
    uint64_t now = alloc_os_milliseconds();
    uint64_t quiet = pages->clock_read_at != 0 ? now - pages->clock_read_at : 0;
    if (pages->clock_read_at == 0)
        pages->period_began_at = now;
    pages->clock_read_at = now;
    if (!pages->sweeping && now - pages->period_began_at >= PURGE_PERIOD_MS) {
        /* After a quiet period, what is free has been idle although no sweep has marked it. */
        pages->sweeping_all = quiet >= PURGE_PERIOD_MS;
        pages->sweeping = true;
        pages->given_up = 0;
        pages->period_began_at = now;
        alloc_core_release_empty(core, !pages->sweeping_all);
    }
    uint64_t budget = BUDGET + quiet * BUDGET_PER_QUIET_MS;
    enum outcome outcome = PURGED;
    size_t purged = 0;
    while (pages->sweeping && outcome == PURGED && (purged < budget || quiet >= PURGE_PERIOD_MS)) {
        outcome =
            take_step(core, &pages->timed, pages->sweeping_all ? PURGE_ALL : PURGE_IDLE, &purged);
        pages->sweeping &= outcome != SWEEP_ENDED;
    }
    pages->to_keep -= min_size(pages->to_keep, purged);
}

/* Clearing a huge page takes as long as thousands of allocations, so that too happens where no
 * other thread waits for it. If it is unmapped meanwhile, the advice fails or changes nothing. */
static void unlock_and_call_system(struct core *core)
{
    struct region *to_unmap = core->pages->to_unmap;
    void *ahead = core->pages->ahead;
    core->pages->to_unmap = NULL;
    core->pages->ahead = NULL;
    core->due = false;
    bias_release(&core->lock);
    alloc_mapping_release(to_unmap);
    if (ahead)
        alloc_os_prefault(ahead, SECTION_SIZE);
}

void alloc_core_unlock_and_purge(struct core *core)
{
    size_t work = core->work;
    core->work = 0;
    core->due = false;
    if (!core->pages) {
        bias_release(&core->lock);
        return;
    }
    struct pages *pages = core_pages(core);
    bool uses_supply = core->uses_supply;
    size_t growth = pages->growth;
    pages->growth = 0;
    core_close_window(core);
    if (pages->huge_pages != HUGE_PAGES_AHEAD && holds_too_much(core, 0))
        purge_eagerly(core, 2 * BUDGET + 2 * work);
    purge_by_the_clock(core);
    unlock_and_call_system(core);
    if (uses_supply)
        alloc_supply_tick();
    else if (pages->on_tick)
        pages->on_tick(growth);
}

bool alloc_core_trim(struct core *core)
{
    if (!core->pages)
        return false;
    core_lock(core);
    struct pages *pages = core_pages(core);
    bool released = alloc_core_release_empty(core, false);
    struct sweep sweep = {0};
    size_t purged = 0;
    for (enum outcome outcome;
         (outcome = take_step(core, &sweep, PURGE_ALL, &purged)) != SWEEP_ENDED;) {
        if (outcome == ANOTHER_IS_PURGING)
            pages_await_purge(pages);
    }
    released |= purged > 0;
    purge_pages_of_holes(core, &released);
    pages->to_keep = 0;
    unlock_and_call_system(core);
    return released;
}
