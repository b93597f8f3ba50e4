#include "debug/span_quarantine.h"

#include "base/message.h"
#include "core/supply.h"
#include "debug/guard.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_SPANS = 512 };
#define MOST_BYTES (16 * MIB)

/* A ring. Its lock comes before the supply's. */
static struct {
    struct lock lock;
    size_t oldest, count, bytes;
    struct held_span {
        char *start;
        size_t span_class;
        size_t kept;
    } spans[MOST_SPANS];
} quarantine;

static void release_oldest(void)
{
    struct held_span span = quarantine.spans[quarantine.oldest];
    size_t size = span_size(span.span_class);
    quarantine.oldest = (quarantine.oldest + 1) % MOST_SPANS;
    quarantine.count--;
    quarantine.bytes -= size;
    tool_show(span.start, size);
    const char *damage = alloc_guard_first_changed(span.start + span.kept, size - span.kept);
    if (damage) {
        alloc_message(STDERR_FILENO, "liballoc: write after the arena was destroyed: %p\n",
                      (const void *)damage);
        abort();
    }
    tool_recycle(span.start, size);
    alloc_supply_give(span.start, span.span_class);
}

void alloc_span_quarantine_keeping(void *span, size_t span_class, size_t kept)
{
    size_t size = span_size(span_class);
    memset((char *)span + kept, GUARD_BYTE, size - kept);
    tool_hide(span, size);
    lock_acquire(&quarantine.lock);
    while (quarantine.count == MOST_SPANS || quarantine.bytes + size > MOST_BYTES)
        release_oldest();
    quarantine.spans[(quarantine.oldest + quarantine.count++) % MOST_SPANS] =
        (struct held_span){span, span_class, kept};
    quarantine.bytes += size;
    lock_release(&quarantine.lock);
}

void alloc_span_quarantine(void *span, size_t span_class)
{
    alloc_span_quarantine_keeping(span, span_class, 0);
}

void alloc_span_quarantine_empty(void)
{
    lock_acquire(&quarantine.lock);
    while (quarantine.count > 0)
        release_oldest();
    lock_release(&quarantine.lock);
}
