#include "debug/debug.h"

#include "base/message.h"
#include "debug/site.h"

#include <stdlib.h>
#include <unistd.h>

/* The quarantine holds this much, or a share of the limit, but always the latest block. */
#define QUARANTINE_MAX (16 * MIB)
#define QUARANTINE_SHARES 4

/* Reports. Each is entered with the lock, and releases it for alloc_site_print. */

int alloc_debug_fd(const struct debug *debug)
{
    return debug->output ? debug->output() : STDERR_FILENO;
}

/* `caller` is that of a wrong call, or NULL. */
static _Noreturn void report(struct debug *debug, const char *cause, const void *address,
                             const struct record *record, const void *caller)
{
    bias_release(&debug->core->lock);
    int fd = alloc_debug_fd(debug);
    alloc_message(fd, "liballoc: %s: %p\n", cause, address);
    if (record) {
        bool before = (uintptr_t)address < (uintptr_t)record->start;
        size_t offset = offset_from(record->start, address);
        alloc_message(fd, "    at offset %s%zu of a block of %zu bytes\n", before ? "-" : "",
                      before ? -offset : offset, record->size);
        alloc_site_print(fd, "allocated", record->allocated_at);
        if (record->freed_at)
            alloc_site_print(fd, "freed", record->freed_at);
    }
    if (caller) {
        alloc_site_print(fd, "passed in", caller);
        tool_refuse(address);
    }
    abort();
}

static _Noreturn void report_lost_record(struct debug *debug, struct block *block)
{
    report(debug, "write far outside a block, over its record", block_payload(block), NULL, NULL);
}

static void verify(struct block *block, const struct record *record, void *debug)
{
    const char *damage = alloc_guard_find_damage(block, record);
    if (!damage)
        return;
    const char *cause = "write after free";
    if (!record->freed_at)
        cause = damage < record->start ? "write before the start of a block"
                                       : "write past the end of a block";
    report(debug, cause, damage, record, NULL);
}

/* Records */

void alloc_debug_walk(struct debug *debug, debug_visitor *visit, void *context)
{
    for (struct region *region = NULL; (region = alloc_core_next_region(debug->core, region));) {
        const struct heap *heap = &region->heap;
        for (struct block *block = heap_first(heap); block != heap_top(heap);
             block = block_next(block)) {
            struct record record;
            if (block_is_intact(block) &&
                (heap_is_hole(heap, block) || block_flags(block) & BLOCK_INTERNAL))
                continue;
            if (!alloc_guard_load(block, &record))
                report_lost_record(debug, block);
            visit(block, &record, context);
        }
    }
}

static struct record record_of(struct debug *debug, struct block *block)
{
    struct record record;
    if (!alloc_guard_load(block, &record)) {
        alloc_debug_walk(debug, verify, debug); /* the likely cause is a lower block's overflow */
        report_lost_record(debug, block);
    }
    return record;
}

/* The live block that starts at `start`. The heap's bitmaps find it, whatever the program wrote. */
static struct block *look_up(struct debug *debug, void *start, const void *caller,
                             struct record *record)
{
    const struct region *region = core_find_region(debug->core, start);
    if (!region)
        report(debug, alloc_fault_cause(FAULT_FOREIGN), start, NULL, caller);
    struct block *block = region->kind == REGION_HUGE ? heap_first(&region->heap)
                                                      : alloc_heap_covering(&region->heap, start);
    if (block == heap_top(&region->heap) || heap_is_hole(&region->heap, block))
        report(debug, alloc_fault_cause(FAULT_FREED), start, NULL, caller);
    if (block_is_intact(block) && block_flags(block) & BLOCK_INTERNAL)
        report(debug, alloc_fault_cause(FAULT_FOREIGN), start, NULL, caller);
    *record = record_of(debug, block);
    if (record->freed_at || record->start != start)
        report(debug, alloc_fault_cause(record->freed_at ? FAULT_FREED : FAULT_INTERIOR), start,
               record, caller);
    verify(block, record, debug);
    return block;
}

/* The quarantine */

static void quarantine(struct debug *debug, struct block *block, struct record record,
                       const void *caller)
{
    tool_give(record.start);
    record.freed_at = caller;
    alloc_guard_arm(block, &record);
    if (debug->oldest) {
        struct record newest = record_of(debug, debug->newest);
        newest.next = block;
        alloc_guard_store(debug->newest, newest);
    } else {
        debug->oldest = block;
    }
    debug->newest = block;
    debug->held += block_span(block);
}

static void release_oldest(struct debug *debug)
{
    struct block *block = debug->oldest;
    struct record record = record_of(debug, block);
    verify(block, &record, debug);
    debug->oldest = record.next;
    debug->held -= block_span(block);
    tool_recycle(block_payload(block), payload_size(block));
    alloc_core_give(debug->core, block_payload(block));
}

static void release_excess(struct debug *debug)
{
    size_t most = min_size(QUARANTINE_MAX, quota_limit(debug->core->quota) / QUARANTINE_SHARES);
    while (debug->held > most && debug->oldest != debug->newest)
        release_oldest(debug);
}

void alloc_debug_empty_quarantine(struct debug *debug)
{
    core_lock(debug->core);
    while (debug->oldest)
        release_oldest(debug);
    core_unlock(debug->core);
}

/* Blocks */

/* As alloc_core_take, but the quarantine gives way before it fails. */
static char *take_payload(struct debug *debug, size_t size, size_t alignment, struct extent *zeros)
{
    for (;; release_oldest(debug)) {
        char *payload =
            alloc_core_take(debug->core, size, alignment, zeros ? HINT_SPARSE : HINT_PLAIN, zeros);
        if (payload || !debug->oldest)
            return payload;
    }
}

void *alloc_debug_take(struct debug *debug, size_t size, size_t alignment, struct extent *zeros,
                       const void *caller)
{
    struct record record = {.size = size, .allocated_at = caller};
    size_t lead = guard_lead(alignment);
    char *payload = NULL;
    core_lock(debug->core);
    if (size <= CORE_MAX_REQUEST && lead <= CORE_MAX_REQUEST)
        payload = take_payload(debug, lead + size + GUARD_SIZE, alignment, zeros);
    if (payload) {
        record.start = payload + lead;
        tool_take(record.start, size);
        alloc_guard_arm(block_of(payload), &record);
        debug->peak = max_size(debug->peak, debug->core->in_use - debug->held);
    }
    core_unlock(debug->core);
    if (payload && zeros) {
        zeros->start -= min_size(zeros->start, lead);
        zeros->end -= min_size(zeros->end, lead);
        tool_show(record.start, size);
    }
    return record.start;
}

void alloc_debug_give(struct debug *debug, void *start, const void *caller)
{
    struct record record;
    core_lock(debug->core);
    struct block *block = look_up(debug, start, caller, &record);
    quarantine(debug, block, record, caller);
    release_excess(debug);
    core_unlock(debug->core);
}

size_t alloc_debug_usable_size(struct debug *debug, void *start, const void *caller)
{
    struct record record;
    core_lock(debug->core);
    look_up(debug, start, caller, &record);
    core_unlock(debug->core);
    return record.size;
}

/* The arena as a whole */

void alloc_debug_check(struct debug *debug)
{
    core_lock(debug->core);
    alloc_debug_walk(debug, verify, debug);
    core_unlock(debug->core);
}

struct reset {
    struct debug *debug;
    const void *caller;
};

static void quarantine_if_live(struct block *block, const struct record *record, void *context)
{
    const struct reset *reset = context;
    if (record->freed_at)
        return;
    verify(block, record, reset->debug);
    quarantine(reset->debug, block, *record, reset->caller);
}

void alloc_debug_reset(struct debug *debug, const void *caller)
{
    core_lock(debug->core);
    alloc_debug_walk(debug, quarantine_if_live, &(struct reset){debug, caller});
    release_excess(debug);
    while (debug->core->shares_quota && debug->oldest) /* its relatives may need the room */
        release_oldest(debug);
    debug->peak = 0;
    core_unlock(debug->core);
}

static void recycle(struct block *block, const struct record *record, void *context)
{
    (void)context;
    if (!record->freed_at)
        tool_give(record->start);
    tool_recycle(block_payload(block), payload_size(block));
}

void alloc_debug_close(struct debug *debug)
{
    alloc_debug_check(debug);
    if (tool_is_watching())
        alloc_debug_walk(debug, recycle, NULL);
}
