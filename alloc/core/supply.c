#include "core/supply.h"

#include "core/core.h"

/* The mappings that wait for an arena have no more dirty pages than this, nor are there more. */
#define MOST_PARKED_BYTES (64 * MIB)
enum { MOST_PARKED = 16 };

static struct pages supply_pages;

static struct {
    struct core core;
    struct region *parked; /* under the core's lock, the latest first */
    _Alignas(CACHE_LINE) atomic_uint ticked_at;
} supply = {.core = {.pages = &supply_pages, .huge_pages = HUGE_PAGES_IF_DENSE}};

/* Spans */

/* How many a thread keeps: some 100 KiB of the first, and 256 KiB of the next three each. */
static unsigned most_spares(size_t span_class)
{
    return 64U >> 2 * span_class;
}

static ALWAYS_INLINE void spares_push(struct spares *spares, void *span, size_t span_class)
{
    struct spare *next = spares->first[span_class];
    *(struct spare *)span = (struct spare){next, ~(uintptr_t)next};
    spares->first[span_class] = span;
    spares->counts[span_class]++;
}

/* With the lock. Returns the spares of a class to the supply, but for `kept` of them. */
static void give_spares(struct spares *spares, size_t span_class, unsigned kept)
{
    while (spares->counts[span_class] > kept)
        alloc_core_give(&supply.core, spares_pop(spares, span_class));
}

static void give_all_spares(struct thread *self)
{
    core_lock(&supply.core);
    for (size_t span_class = 0; span_class < SPAN_CLASSES; span_class++)
        give_spares(&self->spares, span_class, 0);
    core_unlock(&supply.core);
}

static void end_spares(struct thread_exit *exit)
{
    exit->run = NULL;
    give_all_spares(alloc_locals.self);
}

struct thread *alloc_supply_start_thread(void)
{
    struct thread *self = thread_self(true);
    if (self) {
        lock_acquire(&alloc_registry_lock);
        self->spares.exit.run = end_spares;
        alloc_thread_on_exit(self, &self->spares.exit);
        lock_release(&alloc_registry_lock);
    }
    return self;
}

static void *take_span(size_t span_class)
{
    return alloc_core_take(&supply.core, span_size(span_class), BLOCK_ALIGN, HINT_PLAIN, NULL);
}

/* A thread that has come for spans before gets several, up to a quarter of what it may keep. */
void *alloc_supply_refill(struct thread *self, size_t span_class)
{
    core_lock(&supply.core);
    void *span = take_span(span_class);
    unsigned more = self && self->spares.exit.run ? most_spares(span_class) / 4 : 0;
    more = more > 0 ? (unsigned)min_size(more, self->spares.refills[span_class]) : 0;
    for (void *spare; more > 0 && (spare = take_span(span_class)); more--)
        spares_push(&self->spares, spare, span_class);
    if (self && self->spares.refills[span_class] < UINT8_MAX)
        self->spares.refills[span_class]++;
    core_unlock(&supply.core);
    return span;
}

static NEVER_INLINE void overflow(void *span, size_t span_class)
{
    core_lock(&supply.core);
    alloc_core_give(&supply.core, span);
    if (alloc_locals.self)
        give_spares(&alloc_locals.self->spares, span_class, (most_spares(span_class) + 1) / 2);
    core_unlock(&supply.core);
}

void alloc_supply_give(void *span, size_t span_class)
{
    struct thread *self = alloc_locals.self;
    if (UNLIKELY(!self || !self->spares.exit.run ||
                 self->spares.counts[span_class] >= most_spares(span_class)))
        overflow(span, span_class);
    else
        spares_push(&self->spares, span, span_class);
}

void *alloc_supply_take_bytes(size_t size)
{
    size = round_up(size + BLOCK_HEADER, CACHE_LINE) - BLOCK_HEADER; /* as a span is */
    core_lock(&supply.core);
    void *memory = alloc_core_take(&supply.core, size, BLOCK_ALIGN, HINT_PLAIN, NULL);
    core_unlock(&supply.core);
    return memory;
}

void alloc_supply_give_bytes(void *memory)
{
    core_lock(&supply.core);
    alloc_core_give(&supply.core, memory);
    core_unlock(&supply.core);
}

/* A span is larger than all before it together, and a sixteenth of it covers the overhead. */
struct region *alloc_supply_take_region(size_t span, size_t size)
{
    for (size_t span_class = 1; span_class < SPAN_CLASSES; span_class++) {
        size_t bytes = span_size(span_class);
        if (bytes <= size || bytes - bytes / 16 < span)
            continue;
        void *memory = supply_take(alloc_locals.self, span_class);
        if (!memory)
            return NULL;
        struct region *region = region_init(memory, bytes, REGION_SPAN);
        region->span_class = (unsigned char)span_class;
        return region;
    }
    return NULL;
}

/* Mappings */

struct mapping *alloc_supply_take_mapping(size_t capacity)
{
    core_lock(&supply.core);
    struct region *region = supply.parked;
    while (region && region->heap.capacity < capacity)
        region = region->next;
    if (region)
        region_remove(&supply.parked, region);
    core_unlock(&supply.core);
    return mapping_of(region);
}

/* With the lock, which it releases. Unmaps the mappings that have waited since before `since`, and
 * the oldest of those that are too many. */
static void unlock_and_release_parked(uint64_t since)
{
    struct region **link = &supply.parked;
    size_t bytes = 0;
    for (size_t count = 0; *link; link = &(*link)->next) {
        const struct mapping *mapping = mapping_of(*link);
        bytes += mapping->dirty;
        if (++count > MOST_PARKED || bytes > MOST_PARKED_BYTES || mapping->parked_at < since)
            break;
    }
    struct region *released = *link;
    *link = NULL;
    core_unlock(&supply.core);
    alloc_mapping_release(released);
}

void alloc_supply_give_mapping(struct mapping *mapping)
{
    if (mapping->dirty > MOST_PARKED_BYTES ||
        mapping->region.heap.capacity > 2 * MOST_PARKED_BYTES) {
        alloc_mapping_release(&mapping->region);
        return;
    }
    alloc_mapping_clear(mapping);
    mapping->region.heap.size = 0;
    mapping->parked_at = alloc_os_milliseconds();
    core_lock(&supply.core);
    mapping->region.next = supply.parked;
    supply.parked = &mapping->region;
    unlock_and_release_parked(0);
}

void alloc_supply_release_mappings(void)
{
    core_lock(&supply.core);
    unlock_and_release_parked(UINT64_MAX);
}

/* Giving back */

void alloc_supply_tick(void)
{
    if (!is_time_to_tick(&supply.ticked_at))
        return;
    uint64_t now = alloc_os_milliseconds();
    core_lock(&supply.core);
    supply.core.due = true;
    unlock_and_release_parked(now > PURGE_PERIOD_MS ? now - PURGE_PERIOD_MS : 0);
}

void alloc_supply_release_empty(void)
{
    if (alloc_locals.self)
        give_all_spares(alloc_locals.self);
    core_lock(&supply.core);
    alloc_core_release_empty(&supply.core, false);
    unlock_and_release_parked(UINT64_MAX);
}

void alloc_supply_trim(void)
{
    alloc_supply_release_empty();
    alloc_core_trim(&supply.core);
}
