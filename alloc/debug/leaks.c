#include "debug/leaks.h"

#include "base/message.h"
#include "debug/site.h"

#include <string.h>

/* The live blocks from one place in the program. */
struct leak {
    uintptr_t site;
    size_t blocks, bytes;
    size_t smallest, largest;
};

/* With nowhere to allocate, each walk of the arena gathers the lowest sites not yet listed. */
enum { BATCH_SITES = 64 };

struct batch {
    uintptr_t above;
    size_t count;
    struct leak leaks[BATCH_SITES + 1]; /* by site; the last takes the one that is pushed out */
};

static void gather(struct block *block, const struct record *record, void *context)
{
    (void)block;
    struct batch *batch = context;
    uintptr_t site = (uintptr_t)record->allocated_at;
    if (record->freed_at || site <= batch->above)
        return;
    size_t i = 0;
    while (i < batch->count && batch->leaks[i].site < site)
        i++;
    struct leak *leak = &batch->leaks[i];
    if (i == batch->count || leak->site != site) {
        memmove(leak + 1, leak, (batch->count - i) * sizeof *leak);
        *leak = (struct leak){.site = site, .smallest = SIZE_MAX};
        batch->count = min_size(batch->count + 1, BATCH_SITES);
    }
    leak->blocks++;
    leak->bytes += record->size;
    leak->smallest = min_size(leak->smallest, record->size);
    leak->largest = max_size(leak->largest, record->size);
}

static void print_leak(int fd, const struct leak *leak)
{
    if (leak->blocks == 1)
        alloc_message(fd, "liballoc: leak: a block of %zu bytes\n", leak->bytes);
    else if (leak->smallest == leak->largest)
        alloc_message(fd, "liballoc: leak: %zu blocks of %zu bytes, %zu in all\n", leak->blocks,
                      leak->largest, leak->bytes);
    else
        alloc_message(fd, "liballoc: leak: %zu blocks of %zu to %zu bytes, %zu in all\n",
                      leak->blocks, leak->smallest, leak->largest, leak->bytes);
    alloc_site_print(fd, "allocated", (const void *)leak->site);
}

void alloc_leaks_report(struct debug *debug)
{
    alloc_debug_check(debug);
    int fd = alloc_debug_fd(debug);
    struct batch batch = {0};
    do {
        batch.count = 0;
        core_lock(debug->core);
        alloc_debug_walk(debug, gather, &batch);
        core_unlock(debug->core);
        for (size_t i = 0; i < batch.count; i++) {
            print_leak(fd, &batch.leaks[i]);
            batch.above = batch.leaks[i].site;
        }
    } while (batch.count == BATCH_SITES);
}

/* The arenas that are checked at exit. Its lock is taken before a core's. */
static struct {
    struct lock lock;
    struct debug *arenas;
} debug_list;

void alloc_leaks_register(struct debug *debug)
{
    lock_acquire(&debug_list.lock);
    debug->next = debug_list.arenas;
    debug->link = &debug_list.arenas;
    if (debug->next)
        debug->next->link = &debug->next;
    debug_list.arenas = debug;
    lock_release(&debug_list.lock);
}

void alloc_leaks_unregister(struct debug *debug)
{
    lock_acquire(&debug_list.lock);
    if (debug->link) {
        *debug->link = debug->next;
        if (debug->next)
            debug->next->link = debug->link;
        debug->link = NULL;
    }
    lock_release(&debug_list.lock);
}

/* After the program's own destructors, which may free. */
__attribute__((destructor(101))) static void at_exit(void)
{
    lock_acquire(&debug_list.lock);
    for (struct debug *debug = debug_list.arenas; debug; debug = debug->next)
        alloc_leaks_report(debug);
    lock_release(&debug_list.lock);
}
