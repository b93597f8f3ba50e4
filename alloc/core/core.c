#include "core/core.h"

/*
 * A region reserves at least REGION_CAPACITY, so that most arenas have just one, and doubles the
 * arena after that. But unless one block needs more, it keeps to a share of the address space.
 */
#define REGION_CAPACITY GIB
#define ADDRESS_SPACE_SHARES 64

/* Programs often touch little of a block this large, so it gets huge pages only on request. */
#define SPARSE_FROM (64 * MIB)

/* Below this, huge pages can waste little, and a sample's page faults would show. */
#define FIRST_SAMPLE_FROM (32 * MIB)

/* The clock is read once for each chunk's worth of work: a large block, or 64 small ones. */
#define WORK_PER_CALL (CHUNK_SIZE / 64)

/* Giving memory back */

static void unmap_empty_regions(struct core *core)
{
    for (struct region **link = &core->regions; *link;) {
        struct region *region = *link;
        if (core->in_buffer || alloc_heap_free_tail(&region->heap) != region->heap.size) {
            link = &region->next;
            continue;
        }
        if (core->on_unmap)
            core->on_unmap(core->context);
        *link = region->next;
        core->size -= region->heap.size;
        alloc_region_unmap(region);
    }
}

static bool purge(struct core *core, bool all)
{
    bool released = false;
    for (struct region *region = core->regions; region; region = region->next)
        released |= alloc_region_purge(region, all);
    return released;
}

bool alloc_core_trim(struct core *core)
{
    size_t before = core->size;
    unmap_empty_regions(core);
    return purge(core, true) || core->size != before;
}

NEVER_INLINE void alloc_core_purge_if_due(struct core *core)
{
    core->work = 0;
    if (core->in_buffer)
        return;
    uint64_t now = alloc_os_milliseconds();
    if (now - core->purged_at >= PURGE_PERIOD_MS) {
        /* After a quiet period, what is free has been idle although no purge has marked it. */
        purge(core, now - core->clock_read_at >= PURGE_PERIOD_MS);
        core->purged_at = now;
    }
    core->clock_read_at = now;
}

/* Called after a block is taken but before one is given back, so as never to purge that block. */
static void count_work(struct core *core, size_t span)
{
    core->work += WORK_PER_CALL + span;
    if (UNLIKELY(core->work >= CHUNK_SIZE))
        alloc_core_purge_if_due(core);
}

/* Growing */

/*
 * Huge pages make memory resident that a program may never touch, such as coroutines' stacks. So
 * at each doubling one step gets small pages, and so do all after it until one is mostly used.
 */
static bool deserves_huge_pages(struct core *core, const struct region *region, size_t needed,
                                enum usage_hint hint)
{
    size_t dense = core->size + needed - min_size(core->size, core->part_used);
    if (dense <= core->huge_from || hint == HINT_SPARSE || needed >= SPARSE_FROM)
        return false;
    if (core->sample)
        core->sample_from = alloc_os_is_mostly_resident(core->sample) ? 2 * core->size : 0;
    bool too_dear = needed > OS_HUGE_PAGE && core->sample_from != 0;
    bool huge = core->size < core->sample_from || too_dear;
    core->sample = huge ? NULL : region->heap.base + region->heap.size;
    return huge;
}

static bool grow_region(struct core *core, struct region *region, size_t needed,
                        enum usage_hint hint)
{
    size_t before = region->heap.size;
    if (needed > region->capacity - before)
        return false;
    bool huge = core->options.huge_pages || deserves_huge_pages(core, region, needed, hint);
    bool grown = alloc_region_grow(region, needed, core->limit - core->size, huge);
    core->size += region->heap.size - before;
    if (grown && before != 0 && core->options.huge_pages)
        core->ahead = alloc_region_commit_ahead(region, core->limit - core->size);
    return grown;
}

/* Reserves `span` bytes, and as much of `spare` on top as can be had. */
static struct region *map_region(const struct core *core, size_t span, size_t spare)
{
    for (;; spare /= 2) {
        struct region *region = alloc_region_map(span + spare, core->options);
        if (region || spare < CHUNK_SIZE)
            return region;
    }
}

static struct region *add_region(struct core *core, size_t span, enum usage_hint hint)
{
    size_t allowed = core->limit - core->size;
    if (span > allowed)
        return NULL;
    size_t share = alloc_os_address_space() / ADDRESS_SPACE_SHARES;
    size_t ample = min_size(max_size(max_size(REGION_CAPACITY, core->size), 2 * span), share);
    /* Without room behind it, a growing block would be copied at every step. */
    ample = max_size(ample, hint == HINT_GROWING ? 2 * span : span);
    struct region *region = map_region(core, span, min_size(ample, allowed) - span);
    if (!region)
        return NULL;
    region->outsize = span > share;
    if (!grow_region(core, region, span, hint)) {
        alloc_region_unmap(region);
        return NULL;
    }
    struct region **link = &core->regions;
    while (*link && (uintptr_t)*link < (uintptr_t)region)
        link = &(*link)->next;
    region->next = *link;
    *link = region;
    return region;
}

/* Returns a region that now ends in a free block of at least `span` bytes, or NULL. */
static NEVER_INLINE struct region *grow(struct core *core, size_t span, enum usage_hint hint)
{
    if (core->in_buffer)
        return NULL;
    for (struct region *region = core->regions; region; region = region->next) {
        size_t tail = alloc_heap_free_tail(&region->heap);
        if (tail < span && grow_region(core, region, span - tail, hint))
            return region;
    }
    unmap_empty_regions(core); /* too small, yet they count against every limit */
    return add_region(core, span, hint);
}

/* Blocks */

static ALWAYS_INLINE void hand_out(struct core *core, struct region *region, struct block *block)
{
    region_mark_dirty(region, block);
    core->in_use += block_span(block);
    core->peak = max_size(core->peak, core->in_use);
    count_work(core, block_span(block));
}

static ALWAYS_INLINE void take_back(struct core *core, struct region *region, struct block *block)
{
    count_work(core, block_span(block));
    core->in_use -= block_span(block);
    alloc_heap_give(&region->heap, block);
}

void *alloc_core_take(struct core *core, size_t size, size_t alignment, enum usage_hint hint,
                      struct extent *zeros)
{
    if (size > CORE_MAX_REQUEST || alignment > CORE_MAX_REQUEST - size)
        return NULL;
    size_t span = span_for(size);
    struct block *block = NULL;
    struct region *region = core->regions;
    while (region && !(block = alloc_heap_take(&region->heap, span, alignment)))
        region = region->next;
    if (UNLIKELY(!block)) {
        region = grow(core, span_with_slack(span, alignment), hint);
        if (!region)
            return NULL;
        block = alloc_heap_take(&region->heap, span, alignment);
    }
    if (zeros)
        *zeros = alloc_region_zeros(region, block);
    hand_out(core, region, block);
    return block_payload(block);
}

static struct block *program_block(struct region *region, void *payload)
{
    struct block *block = alloc_heap_lookup(&region->heap, payload);
    if (UNLIKELY(block_flags(block) & BLOCK_INTERNAL))
        alloc_fault(FAULT_FOREIGN, payload);
    return block;
}

void alloc_core_give(struct core *core, void *payload)
{
    struct region *region = core_region_of(core, payload);
    take_back(core, region, program_block(region, payload));
    if (UNLIKELY(region->outsize)) /* the program may need the addresses for stacks or files */
        unmap_empty_regions(core);
}

size_t alloc_core_usable_size(struct core *core, void *payload)
{
    return payload_size(program_block(core_region_of(core, payload), payload));
}

/* Grows the region until `block` can reach `span` bytes, if it is the last one in use there. */
static bool grow_behind(struct core *core, struct region *region, struct block *block, size_t span)
{
    size_t room = block_span(block) + alloc_heap_free_tail(&region->heap);
    return offset_from(block, heap_end(&region->heap)) == room &&
           grow_region(core, region, span - room, HINT_GROWING);
}

bool alloc_core_resize(struct core *core, void *payload, size_t size)
{
    struct region *region = core_region_of(core, payload);
    struct block *block = program_block(region, payload);
    if (size > CORE_MAX_REQUEST)
        return false;
    size_t old_span = block_span(block);
    size_t span = span_for(size);
    if (span < old_span)
        count_work(core, old_span);
    while (!alloc_heap_resize(&region->heap, block, span))
        if (!grow_behind(core, region, block, span))
            return false;
    core->in_use -= old_span;
    hand_out(core, region, block);
    return true;
}

void *alloc_core_take_internal(struct core *core, size_t size, size_t alignment)
{
    void *payload = alloc_core_take(core, size, alignment, HINT_PLAIN, NULL);
    if (payload)
        block_set_flag(block_of(payload), BLOCK_INTERNAL, true);
    return payload;
}

void alloc_core_give_internal(struct core *core, void *payload)
{
    take_back(core, core_region_of(core, payload), block_verify(block_of(payload)));
}

/* The arena as a whole */

void alloc_core_init(struct core *core, size_t limit, struct region_options options)
{
    *core = (struct core){
        .lock = LOCK_INITIALIZER,
        .options = options,
        .limit = limit != 0 ? limit : SIZE_MAX,
        .huge_from = SIZE_MAX,
        .sample_from = FIRST_SAMPLE_FROM,
    };
}

bool alloc_core_init_in(struct core *core, void *buffer, size_t size, struct region_options options)
{
    struct region *region = alloc_region_in(buffer, size, options);
    if (!region)
        return false;
    alloc_core_init(core, region->heap.size, options);
    core->in_buffer = true;
    core->regions = region;
    core->size = region->heap.size;
    return true;
}

void alloc_core_reset(struct core *core)
{
    count_work(core, core->in_use);
    for (struct region *region = core->regions; region; region = region->next)
        alloc_region_reset(region);
    core->in_use = 0;
    core->part_used = 0;
    core->peak = 0;
}

void alloc_core_destroy(struct core *core)
{
    while (core->regions) {
        struct region *region = core->regions;
        core->regions = region->next;
        alloc_region_unmap(region);
    }
    pthread_mutex_destroy(&core->lock.mutex);
}
