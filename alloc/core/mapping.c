#include "core/mapping.h"

#include "base/tools.h"

#include <string.h>

/* Above this much heap, discarding its tables is cheaper than clearing them. */
#define CLEAR_BY_DISCARD (64 * MIB)

/* munmap keeps other threads' mappings waiting while it frees pages, so those go first, in steps
 * of some hundred microseconds. */
#define RELEASE_STEP (4 * MIB)

/* Pages that are needed again this soon after an eager purge should have been kept. */
#define REUSE_WINDOW_MS 50

/* Beyond this, keeping pages for a program's next wave gains little: they have left every cache. */
#define MOST_KEPT (96 * MIB)

/* Creating and ending */

struct mapping *alloc_mapping_create(size_t capacity)
{
    size_t page = alloc_os_page_size();
    capacity = round_up(capacity, CHUNK_SIZE);
    size_t chunks = round_up(capacity, SECTION_SIZE) / CHUNK_SIZE;
    size_t tables = round_up(sizeof(struct mapping) + chunks + chunks / SECTION_CHUNKS, CACHE_LINE);
    size_t base = round_up(tables + heap_tables_size(capacity) + BLOCK_HEADER, page);
    size_t alignment = max_size(capacity < SECTION_SIZE ? CHUNK_SIZE : SECTION_SIZE, page);
    char *start = alloc_os_reserve(base + capacity, alignment, base);
    if (!start)
        return NULL;
    if (!alloc_os_commit(start, base)) {
        alloc_os_release(start, base + capacity);
        return NULL;
    }
    if (base > SECTION_SIZE)
        alloc_os_advise_huge(start, base, false); /* the tables are touched sparsely */

    struct mapping *mapping = (struct mapping *)start;
    mapping->region.kind = REGION_MAPPING;
    heap_init(&mapping->region.heap, start + tables, true, start + base, capacity);
    mapping->reserved = base + capacity;
    mapping->chunks = (unsigned char *)(mapping + 1);
    mapping->sections = mapping->chunks + chunks;
    tool_map(mapping, mapping->reserved);
    return mapping;
}

void alloc_mapping_release(struct region *list)
{
    while (list) {
        struct mapping *mapping = mapping_of(list);
        char *base = list->heap.base;
        size_t size = PROCESS_IS_SINGLE_THREADED || mapping->dirty == 0 ? 0 : list->heap.capacity;
        for (; size > RELEASE_STEP; size -= RELEASE_STEP, base += RELEASE_STEP)
            alloc_os_discard(base, RELEASE_STEP);
        list = list->next;
        tool_unmap(mapping, mapping->reserved);
        alloc_os_release(mapping, mapping->reserved);
    }
}

/* Gives back the whole pages of a range. Returns those, as offsets. */
static struct extent discard_within(char *memory, struct extent range)
{
    size_t page = alloc_os_page_size();
    size_t start = range.start + padding_to(memory + range.start, page);
    size_t size = round_down(range.end - min_size(start, range.end), page);
    if (size == 0 || !alloc_os_discard(memory + start, size))
        return (struct extent){range.end, range.end};
    return (struct extent){start, start + size};
}

void alloc_mapping_discard_tables(const struct mapping *mapping, struct extent range)
{
    struct extent tables[HEAP_TABLES];
    alloc_heap_tables_within(&mapping->region.heap, range, tables);
    for (size_t i = 0; i < HEAP_TABLES; i++)
        discard_within((char *)mapping->region.heap.cells, tables[i]);
}

void alloc_mapping_clear(struct mapping *mapping)
{
    struct heap *heap = &mapping->region.heap;
    heap_clear(heap);
    if (heap->stale <= CLEAR_BY_DISCARD)
        return;
    char *tables = (char *)heap->cells;
    size_t size = heap_tables_size(heap->capacity);
    struct extent zeroed = discard_within(tables, (struct extent){0, size});
    memset(tables, 0, zeroed.start);
    memset(tables + zeroed.end, 0, size - zeroed.end);
    heap->stale = 0;
}

/* Committing */

/*
 * Huge pages make memory resident that a program may never touch, such as coroutines' stacks. So
 * they are granted on credit, in proportion to what has proved dense. When the credit is spent, the
 * next step gets small pages, and shows whether the program still touches what it allocates.
 */
static bool deserves_huge_pages(struct pages *pages, char *start, size_t size)
{
    if (pages->sample) {
        bool dense = os_is_mostly_resident(pages->sample);
        pages->dense = dense ? min_size(pages->dense, pages->dirty + pages->eagerly_purged) : 0;
        pages->credit = dense ? pages->dense / 4 * 3 + 2 * SECTION_SIZE : 0;
        pages->sample = NULL;
    }
    pages->dense += size;
    if (pages->credit >= size) {
        pages->credit -= size;
        return true;
    }
    pages->sample = start + round_down(size / 2 - min_size(size, OS_SAMPLE) / 2, CHUNK_SIZE);
    return false;
}

static enum section_state advise(struct pages *pages, char *start, size_t size,
                                 enum usage_hint hint)
{
    if (pages->huge_pages == HUGE_PAGES_SYSTEM)
        return SECTION_MAYBE_HUGE;
    bool huge = pages->huge_pages >= HUGE_PAGES_ALWAYS ||
                (pages->huge_pages == HUGE_PAGES_IF_DENSE && hint != HINT_SPARSE &&
                 deserves_huge_pages(pages, start, size));
    alloc_os_advise_huge(start, size, huge);
    return huge ? SECTION_MAYBE_HUGE : SECTION_SMALL;
}

/* Sections `first` up to `end`, all reserved. */
static bool commit(struct pages *pages, struct mapping *mapping, size_t first, size_t end,
                   enum usage_hint hint)
{
    const struct heap *heap = &mapping->region.heap;
    char *start = heap->base + first * SECTION_SIZE;
    size_t size = min_size(end * SECTION_SIZE, heap->capacity) - first * SECTION_SIZE;
    enum section_state state = advise(pages, start, size, hint);
    if (!alloc_os_commit(start, size))
        return false;
    memset(mapping->sections + first, state, end - first);
    return true;
}

static void commit_ahead(struct pages *pages, struct mapping *mapping, size_t section)
{
    const struct heap *heap = &mapping->region.heap;
    if ((section + 1) * SECTION_SIZE <= heap->capacity &&
        mapping->sections[section] == SECTION_RESERVED &&
        commit(pages, mapping, section, section + 1, HINT_PLAIN)) {
        mapping->sections[section] = SECTION_AHEAD;
        pages->ahead = heap->base + section * SECTION_SIZE;
    }
}

static bool commit_sections(struct pages *pages, struct mapping *mapping, size_t first, size_t last,
                            enum usage_hint hint)
{
    unsigned char *sections = mapping->sections;
    bool reaches_new = sections[last] == SECTION_RESERVED || sections[last] == SECTION_AHEAD;
    for (size_t end; first <= last; first = end) {
        for (end = first; end <= last && sections[end] == SECTION_RESERVED;)
            end++;
        if (end == first)
            end++;
        else if (!commit(pages, mapping, first, end, hint))
            return false;
        if (sections[first] == SECTION_AHEAD)
            sections[first] = SECTION_MAYBE_HUGE;
    }
    if (pages->huge_pages == HUGE_PAGES_AHEAD && reaches_new && last > 0)
        commit_ahead(pages, mapping, last + 1);
    return true;
}

/* Counts pages that became dirty. If an eager purge has only just given pages back, the program
 * works in waves, and that many more are kept next time. */
static void count_reuse(struct pages *pages, size_t bytes)
{
    if (pages->last_eager_at != 0) { /* the first since that purge */
        bool soon = alloc_os_milliseconds() - pages->last_eager_at <= REUSE_WINDOW_MS;
        pages->last_eager_at = 0;
        if (!soon || pages->eagerly_purged > MOST_KEPT)
            pages->eagerly_purged = pages->to_keep = 0;
    }
    size_t reused = min_size(bytes, pages->eagerly_purged);
    pages->eagerly_purged -= reused;
    pages->to_keep = min_size(pages->to_keep + reused, MOST_KEPT);
    pages->growth += bytes;
}

bool alloc_mapping_prepare(struct pages *pages, struct mapping *mapping, size_t first, size_t last,
                           enum usage_hint hint)
{
    /* These sections, and the next, which may be committed ahead. */
    const char *start = mapping->region.heap.base + round_down(first, SECTION_CHUNKS) * CHUNK_SIZE;
    if (offset_from(start, pages->purging) <=
        (last / SECTION_CHUNKS + 1 - first / SECTION_CHUNKS) * SECTION_SIZE)
        pages_await_purge(pages);
    size_t fresh = 0;
    for (size_t chunk = first; chunk <= last; chunk++)
        fresh += mapping->chunks[chunk] == CHUNK_FRESH ? CHUNK_SIZE : 0;
    if (fresh > 0) {
        if (!commit_sections(pages, mapping, first / SECTION_CHUNKS, last / SECTION_CHUNKS, hint))
            return false;
        mapping->dirty += fresh;
        pages->dirty += fresh;
        count_reuse(pages, fresh);
    }
    memset(mapping->chunks + first, CHUNK_DIRTY, last + 1 - first);
    return true;
}

struct extent alloc_mapping_zeros(const struct mapping *mapping, const char *payload, size_t size)
{
    struct extent longest = {0, 0};
    struct extent zeros = {0, 0};
    while (zeros.end < size) {
        size_t at = offset_from(mapping->region.heap.base, payload) + zeros.end;
        zeros.end = min_size(zeros.end + CHUNK_SIZE - at % CHUNK_SIZE, size);
        if (mapping->chunks[at / CHUNK_SIZE] != CHUNK_FRESH)
            zeros.start = zeros.end;
        if (zeros.end - zeros.start > longest.end - longest.start)
            longest = zeros;
    }
    return longest;
}
