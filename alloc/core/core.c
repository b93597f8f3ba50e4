/* Taking, freeing and resizing the blocks of a core. */
#include "core/core.h"

#include "core/huge.h"
#include "heap/first_fit.h"

/* A free end below this is soon passed over, so the window opens on a later region. */
#define WORTHWHILE_END 256

/* A core that shares its quota keeps a free end of no more than this, and a quarter of its heap. */
#define SHARED_END_KEPT (4 * KIB)

static void count_in_use(struct core *core, size_t old_span, size_t span)
{
    core->in_use += span - old_span;
    core->peak = max_size(core->peak, core->in_use);
    core_count_work(core, max_size(old_span, span) - min_size(old_span, span));
}

static ALWAYS_INLINE bool prepare(struct core *core, struct region *region, struct block *block,
                                  size_t span, enum usage_hint hint)
{
    region->idle = false;
    if (region->kind != REGION_MAPPING)
        return true;
    bool prepared = mapping_prepare(core->pages, mapping_of(region), block, span, hint);
    core->due |= core->pages->ahead != NULL;
    return prepared;
}

/* Taking */

/* After a block came from a free end, the next ones likely will too. */
static void open_window(struct core *core, const struct region *used)
{
    size_t floor = 0;
    struct region *region = core->regions;
    for (bool reached = false;; region = region->next) {
        size_t free_end = heap_free_end(&region->heap);
        floor = max_size(floor, heap_hole_bound(&region->heap));
        reached |= region == used;
        if (!region->next || (reached && free_end >= WORTHWHILE_END))
            break;
        floor = max_size(floor, free_end);
    }
    core_open_window(core, region, floor);
}

/* The lowest region with room, or NULL. */
static ALWAYS_INLINE struct region *first_region_that_fits(const struct core *core, size_t span,
                                                           size_t alignment, struct placement *fit)
{
    for (struct region *region = core->regions; region; region = region->next) {
        const struct heap *heap = &region->heap;
        if (heap_hole_bound(heap) >= span || heap_free_end(heap) >= span) {
            *fit = alloc_heap_first_fit(heap, span, alignment);
            if (LIKELY(fit->from))
                return region;
        }
    }
    return NULL;
}

static NEVER_INLINE void *take_huge(struct core *core, size_t span, size_t alignment,
                                    enum usage_hint hint, struct extent *zeros)
{
    core_pages(core);
    struct block *block = alloc_huge_take(core, span, alignment, hint);
    if (!block) {
        alloc_core_shrink_all(core);
        block = alloc_huge_take(core, span, alignment, hint);
    }
    if (!block)
        return NULL;
    if (zeros)
        *zeros = (struct extent){0, payload_size(block)};
    count_in_use(core, 0, span);
    return block_payload(block);
}

/* Where addresses are scarce, a smaller block is huge too, so that they come back with it. */
static bool is_huge(const struct core *core, size_t span)
{
    return core->pages && span > MIB &&
           span >= min_size(HUGE_FROM, alloc_os_address_space() / ADDRESS_SPACE_SHARES);
}

/* The general path: any size and alignment, from a hole, a free end or new memory. */
static NEVER_INLINE void *take_anywhere(struct core *core, size_t size, size_t alignment,
                                        enum usage_hint hint, struct extent *zeros)
{
    if (size > CORE_MAX_REQUEST || alignment > CORE_MAX_REQUEST - size)
        return NULL;
    size_t span = span_for(size);
    struct placement fit;
    struct region *region;
    while (UNLIKELY(!(region = first_region_that_fits(core, span, alignment, &fit)))) {
        if (is_huge(core, span_with_slack(span, alignment)))
            return take_huge(core, span, alignment, hint, zeros);
        if (!alloc_core_grow(core, span_with_slack(span, alignment), hint))
            return NULL;
    }
    char *payload = block_payload(fit.block);
    if (UNLIKELY(zeros) && region->kind == REGION_MAPPING)
        *zeros = alloc_mapping_zeros(mapping_of(region), payload, fit.span - BLOCK_HEADER);
    if (UNLIKELY(!prepare(core, region, fit.block, fit.span, hint))) {
        if (zeros) /* or they would be taken for those of the caller's next try */
            *zeros = (struct extent){0, 0};
        return NULL;
    }
    bool from_end = fit.from == heap_top(&region->heap);
    alloc_heap_take(&region->heap, fit);
    count_in_use(core, 0, fit.span);
    if (core->indexes_at_once)
        alloc_heap_index(&region->heap);
    if (from_end && !core->is_guarded)
        open_window(core, region);
    return payload;
}

/* The region in which the lowest free block of at least `span` bytes is a hole, or NULL. */
static ALWAYS_INLINE struct region *region_with_first_hole(const struct core *core, size_t span)
{
    for (struct region *region = core->regions; region; region = region->next) {
        if (region->heap.index.largest >= key_for(span))
            return region;
        if (heap_free_end(&region->heap) >= span)
            break;
    }
    return NULL;
}

static NEVER_INLINE void *take_hole(struct core *core, struct region *region, size_t span,
                                    enum usage_hint hint)
{
    struct hole hole = heap_first_hole(&region->heap, span);
    span = span_within(span, hole.span);
    if (UNLIKELY(!prepare(core, region, hole.block, span, hint)))
        return NULL;
    heap_take_hole(&region->heap, hole, span);
    count_in_use(core, 0, span);
    return block_payload(hole.block);
}

void *alloc_core_take(struct core *core, size_t size, size_t alignment, enum usage_hint hint,
                      struct extent *zeros)
{
    core_close_window(core);
    bool is_plain = size <= GIB && alignment <= BLOCK_ALIGN && !zeros;
    struct region *region = is_plain ? region_with_first_hole(core, span_for(size)) : NULL;
    return region ? take_hole(core, region, span_for(size), hint)
                  : take_anywhere(core, size, alignment, hint, zeros);
}

void *alloc_core_take_internal(struct core *core, size_t size, size_t alignment)
{
    void *payload = alloc_core_take(core, size, alignment, HINT_PLAIN, NULL);
    if (payload)
        block_set_flag(block_of(payload), BLOCK_INTERNAL, true);
    return payload;
}

/* Freeing */

static NEVER_INLINE struct block *look_up_huge(struct core *core, void *payload,
                                               struct region **region)
{
    *region = core_find_region(core, payload);
    if (!*region)
        alloc_huge_refuse(payload);
    if (payload != (*region)->heap.base)
        alloc_fault(FAULT_INTERIOR, payload);
    block_verify(block_next(block_verify(block_of(payload))));
    return block_of(payload);
}

/* Aborts unless a used block with that BLOCK_INTERNAL flag is there, which it tells without
 * touching `payload`. */
static ALWAYS_INLINE struct block *look_up(struct core *core, void *payload, unsigned internal,
                                           struct region **region)
{
    core_close_window(core);
    *region = region_find(core->regions, payload);
    struct block *block = LIKELY(*region) ? heap_lookup(&(*region)->heap, payload)
                                          : look_up_huge(core, payload, region);
    if (UNLIKELY((block_flags(block) & BLOCK_INTERNAL) != internal))
        alloc_fault(FAULT_FOREIGN, payload);
    return block;
}

static ALWAYS_INLINE void give(struct core *core, void *payload, unsigned internal)
{
    prefetch_neighbours(payload);
    struct region *region;
    struct block *block = look_up(core, payload, internal, &region);
    count_in_use(core, block_span(block), 0);
    if (UNLIKELY(region->kind == REGION_HUGE)) {
        alloc_huge_give(core, region);
        return;
    }
    struct heap *heap = &region->heap;
    heap_give(heap, block);
    if (UNLIKELY(core->shares_quota) && heap_free_end(heap) > SHARED_END_KEPT + heap->top / 4)
        alloc_core_shrink(core, region);
}

void alloc_core_give(struct core *core, void *payload)
{
    give(core, payload, 0);
}

void alloc_core_give_internal(struct core *core, void *payload)
{
    give(core, payload, BLOCK_INTERNAL);
}

size_t alloc_core_usable_size(struct core *core, void *payload)
{
    struct region *region;
    return payload_size(look_up(core, payload, 0, &region));
}

/* Resizing */

static struct block *resize_in_heap(struct core *core, struct region *region, struct block *block,
                                    size_t span)
{
    struct heap *heap = &region->heap;
    size_t room = alloc_heap_room(heap, block);
    /* A block that has become huge moves once, and is never copied again, if the limit allows. */
    bool should_move =
        span >= HUGE_FROM && region->kind == REGION_MAPPING && span <= quota_room(core->quota);
    if (span > room && (block_next(block) != heap_top(heap) || should_move ||
                        !alloc_core_extend(core, region, span - room)))
        return NULL;
    span = span_within(span, alloc_heap_room(heap, block));
    if (span > block_span(block) &&
        !prepare(core, region, block_next(block), span - block_span(block), HINT_GROWING))
        return NULL;
    alloc_heap_resize(heap, block, span);
    return block;
}

void *alloc_core_resize(struct core *core, void *payload, size_t size)
{
    struct region *region;
    struct block *block = look_up(core, payload, 0, &region);
    if (size > CORE_MAX_REQUEST)
        return NULL;
    size_t old_span = block_span(block);
    size_t span = span_for(size);
    if (region->kind != REGION_HUGE)
        block = resize_in_heap(core, region, block, span);
    else /* a small one would keep a mapping for a few bytes */
        block = span >= CHUNK_SIZE ? alloc_huge_resize(core, region, span) : NULL;
    if (!block)
        return NULL;
    count_in_use(core, old_span, block_span(block));
    return block_payload(block);
}

struct region *alloc_core_next_region(const struct core *core, const struct region *after)
{
    struct region *lists[] = {core->regions, core->has_pages ? core->pages->huge : NULL};
    for (size_t i = 0; i < 2; i++)
        while (lists[i] && (uintptr_t)lists[i] <= (uintptr_t)after)
            lists[i] = lists[i]->next;
    return !lists[1] || (lists[0] && (uintptr_t)lists[0] < (uintptr_t)lists[1]) ? lists[0]
                                                                                : lists[1];
}
