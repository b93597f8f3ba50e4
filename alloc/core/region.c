#include "core/region.h"

#include "base/os.h"
#include "base/tools.h"

/* A heap grows by at least this much, to spread the cost of the system call. */
#define GROWTH_STEP MIB

/* Above this heap size, discarding the bookkeeping is cheaper than clearing it. */
#define CLEAR_BY_DISCARD (64 * MIB)

/* Offsets from the start of a region. */
struct layout {
    size_t states;
    size_t descriptors;
    size_t bookkeeping;
    size_t base;
};

/* `alignment` is that of every part after the states. */
static struct layout layout_for(size_t capacity, struct region_options options, size_t alignment)
{
    size_t chunks = capacity / CHUNK_SIZE + 2; /* either end may be partial */
    struct layout at = {.states = sizeof(struct region)};
    at.descriptors = round_up(at.states + chunks, alignment);
    at.bookkeeping =
        round_up(at.descriptors + (options.descriptors ? chunks * CHUNK_DESCRIPTOR : 0), alignment);
    at.base = round_up(at.bookkeeping + alloc_heap_bookkeeping(capacity) + BLOCK_HEADER, alignment);
    return at;
}

/* The memory before the heap's base is zero. */
static struct region *region_init(char *start, struct layout at, size_t capacity,
                                  struct region_options options)
{
    struct region *region = (struct region *)start;
    region->capacity = capacity;
    region->bookkeeping = start + at.bookkeeping;
    region->first_chunk = round_down((uintptr_t)(start + at.base), CHUNK_SIZE);
    region->states = (unsigned char *)start + at.states;
    region->descriptors = options.descriptors ? start + at.descriptors : NULL;
    alloc_heap_init(&region->heap, region->bookkeeping, start + at.base, capacity);
    return region;
}

struct region *alloc_region_map(size_t capacity, struct region_options options)
{
    size_t page = alloc_os_page_size();
    size_t alignment =
        max_size(options.huge_pages || capacity > OS_HUGE_PAGE ? OS_HUGE_PAGE : CHUNK_SIZE, page);
    capacity = round_up(capacity, options.huge_pages ? alignment : CHUNK_SIZE);
    struct layout at = layout_for(capacity, options, page);
    char *start = alloc_os_reserve(at.base + capacity, alignment, at.base);
    if (!start)
        return NULL;
    if (!alloc_os_commit(start, at.base)) {
        alloc_os_release(start, at.base + capacity);
        return NULL;
    }
    alloc_os_advise_huge(start, at.base, false); /* the bookkeeping is touched sparsely */

    struct region *region = region_init(start, at, capacity, options);
    region->reserved = at.base + capacity;
    tool_map(region, region->reserved);
    return region;
}

struct region *alloc_region_in(void *buffer, size_t size, struct region_options options)
{
    size_t lead = padding_to(buffer, CACHE_LINE);
    struct layout at = layout_for(size, options, CACHE_LINE);
    if (size < lead + at.base + BLOCK_MIN_SPAN)
        return NULL;
    size_t capacity = round_down(size - lead - at.base, BLOCK_ALIGN);
    char *start = memset((char *)buffer + lead, 0, at.base);
    memset(start + at.states, CHUNK_DIRTY, at.descriptors - at.states);
    struct region *region = region_init(start, at, capacity, options);
    alloc_heap_extend(&region->heap, capacity);
    return region;
}

void alloc_region_unmap(struct region *region)
{
    if (region->reserved == 0)
        return;
    tool_unmap(region, region->reserved);
    alloc_os_release(region, region->reserved);
}

static bool commit(char *start, size_t size, bool huge)
{
    if (huge)
        alloc_os_advise_huge(start, size, true);
    return alloc_os_commit(start, size);
}

bool alloc_region_grow(struct region *region, size_t needed, size_t allowed, bool huge)
{
    struct heap *heap = &region->heap;
    needed = max_size(needed, BLOCK_MIN_SPAN);
    allowed = round_down(min_size(allowed, region->capacity - heap->size), BLOCK_ALIGN);
    if (needed > allowed)
        return false;
    size_t end = round_up(heap->size + needed, huge ? OS_HUGE_PAGE : GROWTH_STEP);
    size_t span = min_size(end - heap->size, allowed);
    if (!commit(heap->base + heap->size, span, huge))
        return false;
    alloc_heap_extend(heap, span);
    region->states[region_chunk(region, block_tag_before(heap_end(heap)))] = CHUNK_DIRTY;
    region->states[region_chunk(region, heap_end(heap))] = CHUNK_DIRTY;
    return true;
}

void *alloc_region_commit_ahead(struct region *region, size_t allowed)
{
    char *next = region->heap.base + region->heap.size;
    bool fits = min_size(allowed, region->capacity - region->heap.size) >= OS_HUGE_PAGE;
    return fits && commit(next, OS_HUGE_PAGE, true) ? next : NULL;
}

void alloc_region_reset(struct region *region)
{
    struct heap *heap = &region->heap;
    size_t size = heap->size;
    void *tables = region->descriptors ? region->descriptors : region->bookkeeping;
    if (region->reserved != 0 && size > CLEAR_BY_DISCARD &&
        alloc_os_discard(tables, offset_from(tables, heap->base))) {
        alloc_heap_init(heap, region->bookkeeping, heap->base, region->capacity);
    } else {
        if (region->descriptors)
            memset(region->descriptors, 0,
                   (region_chunk(region, heap_end(heap)) + 1) * CHUNK_DESCRIPTOR);
        alloc_heap_clear(heap);
    }
    alloc_heap_extend(heap, size);
}

/* Purges chunks `first` up to `end`, with one system call for each stretch. */
static bool purge_chunks(struct region *region, size_t first, size_t end, bool all)
{
    unsigned char *states = region->states;
    bool released = false;
    while (first < end) {
        size_t count = 0;
        while (first + count < end && states[first + count] >= (all ? CHUNK_DIRTY : CHUNK_IDLE))
            count++;
        if (count == 0) {
            if (states[first] == CHUNK_DIRTY)
                states[first] = CHUNK_IDLE;
            count = 1;
        } else if (alloc_os_discard(region->heap.base + first * CHUNK_SIZE, count * CHUNK_SIZE)) {
            memset(&states[first], CHUNK_FRESH, count);
            released = true;
        }
        first += count;
    }
    return released;
}

static void discard_elements(void *array, size_t element_size, size_t first, size_t end)
{
    size_t page = alloc_os_page_size();
    uintptr_t start = round_up((uintptr_t)array + first * element_size, page);
    uintptr_t stop = round_down((uintptr_t)array + end * element_size, page);
    if (array && start < stop)
        alloc_os_discard((void *)start, stop - start);
}

/* What describes the inside of a free block is all zero, and comes to 2 % of it. */
static void purge_bookkeeping(struct region *region, size_t first, size_t end)
{
    const size_t cells = CHUNK_SIZE / CELL_SIZE;
    discard_elements(region->descriptors, CHUNK_DESCRIPTOR, first, end);
    /* The first cell may be the one in which the free block starts. */
    discard_elements(region->heap.cells, sizeof(struct cell), first * cells + 1, end * cells);
    discard_elements(region->heap.index.level[0], sizeof(int32_t), first * cells + 1, end * cells);
}

bool alloc_region_purge(struct region *region, bool all)
{
    if (region->reserved == 0)
        return false;
    bool released = false;
    /* Only chunks that lie wholly between a free block's canary and its boundary tag. */
    for (struct block *hole = NULL; (hole = alloc_heap_find(&region->heap, hole, CHUNK_SIZE));) {
        char *start = block_payload(hole) +
                      (block_flags(hole) & BLOCK_HAS_CANARY ? sizeof(struct canary) : 0);
        size_t first = region_chunk(region, start + CHUNK_SIZE - 1);
        size_t end = region_chunk(region, block_tag_before(block_next(hole)));
        if (purge_chunks(region, first, end, all)) {
            purge_bookkeeping(region, first, end);
            released = true;
        }
    }
    return released;
}

struct extent alloc_region_zeros(const struct region *region, struct block *block)
{
    char *payload = block_payload(block);
    size_t size = payload_size(block);
    struct extent longest = {0, 0};
    struct extent zeros = {0, 0};
    while (zeros.end < size) {
        char *at = payload + zeros.end;
        zeros.end = min_size(zeros.end + CHUNK_SIZE - (uintptr_t)at % CHUNK_SIZE, size);
        if (region->states[region_chunk(region, at)] != CHUNK_FRESH)
            zeros.start = zeros.end;
        if (zeros.end - zeros.start > longest.end - longest.start)
            longest = zeros;
    }
    return longest;
}
