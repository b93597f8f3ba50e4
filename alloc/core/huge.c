#include "core/huge.h"

#include "base/tools.h"

/* A mapping grows in such steps, so that a block which grows by bytes rarely needs the kernel. */
#define GROWTH_STEP (256 * KIB)

/* The last blocks that were freed in any arena, so that a second free can be called by its name. */
enum { REMEMBERED = 16 };
static _Atomic(const void *) freed[REMEMBERED];
static atomic_uint frees;

void alloc_huge_refuse(const void *payload)
{
    for (size_t i = 0; i < REMEMBERED; i++)
        if (freed[i] == payload)
            alloc_fault(FAULT_FREED, payload);
    alloc_fault(FAULT_FOREIGN, payload);
}

/* The heap is that one block, and has no tables. */
static struct block *set_block(struct mapping *mapping, size_t lead, size_t span)
{
    struct heap *heap = &mapping->region.heap;
    *heap = (struct heap){.base = (char *)mapping + lead,
                          .top = span,
                          .size = span,
                          .capacity = mapping->reserved - lead};
    block_write(heap_first(heap), span, 0);
    block_write(heap_top(heap), 0, 0);
    return heap_first(heap);
}

static void count(struct core *core, size_t old_span, size_t span)
{
    core->size += span - old_span;
    core->pages->huge_bytes += span - old_span;
}

/* Under HUGE_PAGES_IF_DENSE, a block gets huge pages if the last one freed was mostly touched. */
static void advise(const struct pages *pages, void *start, size_t size, enum usage_hint hint)
{
    bool likely_dense = pages->huge_was_dense && hint != HINT_SPARSE;
    if (pages->huge_pages != HUGE_PAGES_SYSTEM)
        alloc_os_advise_huge(start, size,
                             pages->huge_pages >= HUGE_PAGES_ALWAYS ||
                                 (pages->huge_pages == HUGE_PAGES_IF_DENSE && likely_dense));
}

struct block *alloc_huge_take(struct core *core, size_t span, size_t alignment,
                              enum usage_hint hint)
{
    size_t lead = alloc_os_page_size();
    size_t reserved = lead + round_up(span, lead);
    if (!quota_charge(core->quota, span))
        return NULL;
    struct mapping *mapping = alloc_os_reserve(reserved, max_size(alignment, lead), lead);
    if (!mapping || !alloc_os_commit(mapping, reserved)) {
        alloc_os_release(mapping, mapping ? reserved : 0);
        quota_refund(core->quota, span);
        return NULL;
    }
    *mapping = (struct mapping){.region.kind = REGION_HUGE, .reserved = reserved, .dirty = span};
    tool_map(mapping, reserved);
    region_insert(&core->pages->huge, &mapping->region);
    count(core, 0, span);
    for (size_t i = 0; i < REMEMBERED; i++)
        if (freed[i] == (char *)mapping + lead)
            freed[i] = NULL;
    struct block *block = set_block(mapping, lead, span);
    advise(core->pages, mapping, reserved, hint); /* now, so that the headers got small pages */
    return block;
}

void alloc_huge_give(struct core *core, struct region *region)
{
    struct pages *pages = core->pages;
    size_t span = region->heap.size;
    if (pages->huge_pages == HUGE_PAGES_IF_DENSE)
        pages->huge_was_dense =
            os_is_mostly_resident(region->heap.base + round_down(span / 2, CHUNK_SIZE));
    freed[frees++ % REMEMBERED] = region->heap.base;
    region_remove(&pages->huge, region);
    region_insert(&pages->to_unmap, region);
    core->due = true;
    count(core, span, 0);
    quota_refund(core->quota, span);
}

/* Returns the mapping, or NULL if it is as it was. */
static struct mapping *remap(struct pages *pages, struct mapping *old, size_t reserved)
{
    region_remove(&pages->huge, &old->region);
    tool_unmap(old, old->reserved);
    struct mapping *moved = alloc_os_remap(old, old->reserved, reserved);
    struct mapping *mapping = moved ? moved : old;
    if (moved)
        mapping->reserved = reserved;
    tool_map(mapping, mapping->reserved);
    region_insert(&pages->huge, &mapping->region);
    return moved;
}

struct block *alloc_huge_resize(struct core *core, struct region *region, size_t span)
{
    struct mapping *mapping = mapping_of(region);
    size_t old_span = region->heap.size;
    size_t lead = offset_from(mapping, region->heap.base);
    size_t growth = span - min_size(span, old_span);
    if (!quota_charge(core->quota, growth))
        return NULL;
    if (span > region->heap.capacity || region->heap.capacity - span > GROWTH_STEP)
        mapping = remap(core->pages, mapping, lead + round_up(span, GROWTH_STEP));
    quota_refund(core->quota, mapping ? old_span + growth - span : growth);
    if (!mapping)
        return NULL;
    count(core, old_span, span);
    return set_block(mapping, lead, span);
}
