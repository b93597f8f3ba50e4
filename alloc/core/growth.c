/* How a core gets its regions, and lets go of them. */
#include "core/core.h"
#include "core/huge.h"
#include "core/supply.h"

/* A mapping's heap grows by this much at least. */
#define GROWTH_STEP MIB

/* A core that shares its quota grows by this, and a quarter of its size. */
#define SHARED_STEP KIB

/*
 * A new mapping doubles the arena, so there are few, and they reserve in proportion to use. The
 * first is small for a core that starts with it, and larger for one that has outgrown the supply.
 * Whoever asks for huge pages expects to need much.
 */
#define FIRST_MAPPING (2 * MIB)
#define MAPPING_AFTER_SUPPLY (16 * MIB)
#define MAPPING_FOR_HUGE_PAGES (SIZE_MAX > UINT32_MAX ? GIB : 64 * MIB)

/* Growing */

static size_t usual_step(const struct core *core, const struct region *region)
{
    size_t step = region->kind == REGION_MAPPING ? GROWTH_STEP : SIZE_MAX;
    size_t room = quota_room(core->quota);
    if (core->shares_quota)
        return min_size(min_size(step, core->size / 4 + SHARED_STEP), room / 8);
    return min_size(step, room);
}

bool alloc_core_extend(struct core *core, struct region *region, size_t needed)
{
    struct heap *heap = &region->heap;
    size_t left = heap->capacity - heap->size;
    if (needed > left)
        return false;
    size_t step =
        round_down(min_size(max_size(usual_step(core, region), needed), left), BLOCK_ALIGN);
    if (!quota_charge(core->quota, step) && !quota_charge(core->quota, step = needed))
        return false;
    heap->size += step;
    core->size += step;
    return true;
}

/* Reserves `span` bytes, and as much of `spare` on top as can be had. */
static struct mapping *create_mapping(size_t span, size_t spare)
{
    for (;; spare /= 2) {
        struct mapping *mapping = alloc_mapping_create(span + spare);
        if (mapping || spare < CHUNK_SIZE)
            return mapping;
    }
}

/*
 * A move needs room for two blocks, which a limit soon denies. So a growing block that has reached
 * a share of the limit moves to where it can reach all of it. Under a high limit, it becomes huge
 * in time, and then grows without a copy.
 */
static size_t wanted_capacity(const struct core *core, size_t span, enum usage_hint hint)
{
    size_t limit = quota_limit(core->quota);
    bool outgrows_spans = span > span_size(SPAN_CLASSES - 1) / 2;
    bool last_move = limit < 4 * HUGE_FROM && (span > limit / LAST_MOVE_SHARE || outgrows_spans);
    return hint == HINT_GROWING && last_move ? limit : span;
}

static struct region *new_mapping(struct core *core, size_t span, enum usage_hint hint)
{
    struct pages *pages = core_pages(core);
    size_t wanted = wanted_capacity(core, span, hint);
    struct mapping *mapping = core->uses_supply ? alloc_supply_take_mapping(wanted) : NULL;
    if (!mapping) {
        size_t least = core->uses_supply ? MAPPING_AFTER_SUPPLY : FIRST_MAPPING;
        if (core->huge_pages == HUGE_PAGES_AHEAD)
            least = MAPPING_FOR_HUGE_PAGES;
        size_t ample = max_size(max_size(least, core->size - pages->huge_bytes),
                                hint == HINT_GROWING ? max_size(4 * span, wanted) : 2 * span);
        /* Where addresses are scarce, more blocks like this one should leave none over. */
        size_t share = alloc_os_address_space() / ADDRESS_SPACE_SHARES;
        ample = min_size(round_up(ample, SECTION_SIZE), share - share % span);
        ample = min_size(ample, quota_limit(core->quota));
        mapping = create_mapping(span, ample - min_size(ample, span));
    }
    if (!mapping)
        return NULL;
    pages->dirty += mapping->dirty;
    return &mapping->region;
}

static bool add_region(struct core *core, size_t span, enum usage_hint hint)
{
    if (!core->pages || span > quota_room(core->quota))
        return false;
    struct region *region =
        core->uses_supply ? alloc_supply_take_region(wanted_capacity(core, span, hint), core->size)
                          : NULL;
    if (!region)
        region = new_mapping(core, span, hint);
    if (!region)
        return false;
    region_insert(&core->regions, region);
    return alloc_core_extend(core, region, span);
}

static bool try_to_grow(struct core *core, size_t span, enum usage_hint hint)
{
    for (struct region *region = core->regions; region; region = region->next) {
        const struct heap *heap = &region->heap;
        if (heap->capacity - heap->top >= span &&
            alloc_core_extend(core, region, span - heap_free_end(heap)))
            return true;
    }
    return add_region(core, span, hint);
}

bool alloc_core_grow(struct core *core, size_t span, enum usage_hint hint)
{
    if (try_to_grow(core, span, hint))
        return true;
    /* Free ends that are too small still count against the limit, and empty regions against the
     * address space. In a buffer they do no harm. */
    if (!core->pages)
        return false;
    alloc_core_shrink_all(core);
    return try_to_grow(core, span, hint);
}

/* Letting go */

void alloc_core_shrink(struct core *core, struct region *region)
{
    size_t free_end = heap_free_end(&region->heap);
    region->heap.size -= free_end;
    core->size -= free_end;
    quota_refund(core->quota, free_end);
}

bool alloc_core_release_empty(struct core *core, bool only_idle)
{
    bool released = false;
    core_close_window(core);
    for (struct region **link = &core->regions, *region; (region = *link);) {
        bool stays = region->heap.top != 0 || region->kind == REGION_FIRST;
        if (stays || (only_idle && !region->idle)) {
            region->idle = !stays;
            link = &region->next;
            continue;
        }
        *link = region->next;
        alloc_core_shrink(core, region);
        released = true;
        if (region->kind == REGION_SPAN) {
            alloc_supply_give(region, region->span_class);
            continue;
        }
        pages_await_purge(core->pages);
        core->pages->dirty -= mapping_of(region)->dirty;
        region_insert(&core->pages->to_unmap, region);
        core->due = true;
    }
    return released;
}

void alloc_core_shrink_all(struct core *core)
{
    alloc_core_release_empty(core, false);
    for (struct region *region = core->regions; region; region = region->next)
        alloc_core_shrink(core, region);
    if (core->has_pages) { /* the addresses may be what is lacking */
        alloc_mapping_release(core->pages->to_unmap);
        core->pages->to_unmap = NULL;
    }
    if (core->uses_supply)
        alloc_supply_release_mappings();
}

/* The core as a whole */

void alloc_core_reset(struct core *core)
{
    core_count_work(core, core->in_use);
    core->window = (struct window){0};
    while (UNLIKELY(core->has_pages) && core->pages->huge)
        alloc_huge_give(core, core->pages->huge);
    for (struct region *region = core->regions; region; region = region->next) {
        if (UNLIKELY(region->kind == REGION_MAPPING))
            alloc_mapping_clear(mapping_of(region));
        else
            heap_clear(&region->heap);
        if (UNLIKELY(core->shares_quota))
            alloc_core_shrink(core, region);
    }
    core->in_use = core->peak = 0;
    ASSUME(core->regions); /* an arena never lets go of its first region */
    core_open_window(core, core->regions, 0);
}

void alloc_core_destroy(struct core *core, void (*give_span)(void *span, size_t span_class))
{
    quota_refund(core->quota, core->size);
    for (struct region *region = core->regions, *next; region; region = next) {
        next = region->next;
        region->next = NULL;
        if (region->kind == REGION_SPAN)
            give_span(region, region->span_class);
        else if (region->kind == REGION_MAPPING && core->uses_supply && !core->is_guarded)
            alloc_supply_give_mapping(mapping_of(region));
        else if (region->kind == REGION_MAPPING)
            alloc_mapping_release(region);
    }
    if (UNLIKELY(core->has_pages)) {
        alloc_mapping_release(core->pages->huge);
        alloc_mapping_release(core->pages->to_unmap);
    }
}
