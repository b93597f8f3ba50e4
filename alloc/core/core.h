/* The core of an arena: its heaps in address order behind a mutex, with a limit and statistics. */
#ifndef ALLOC_CORE_H
#define ALLOC_CORE_H

#include "base/lock.h"
#include "base/os.h"
#include "core/region.h"

/* No size or alignment is larger, so sums of them and their bookkeeping cannot overflow. */
#define CORE_MAX_REQUEST (SIZE_MAX > UINT32_MAX ? (size_t)(UINT64_C(1) << 47) : 3 * (GIB / 2))

/* Free pages are kept for one to two of these, since faulting them in again is dear. */
#define PURGE_PERIOD_MS 500

/* What is likely to become of a block. It matters only if the arena must grow for it. */
enum usage_hint {
    HINT_PLAIN,
    HINT_SPARSE,  /* little of it may ever be touched */
    HINT_GROWING, /* it will be resized upwards */
};

struct core {
    struct lock lock; /* guards all of this, and the regions */
    bool in_buffer;
    struct region_options options;
    struct region *regions;
    size_t limit;       /* on `size` */
    size_t size;        /* of all heaps together */
    size_t huge_from;   /* it asks for huge pages of its own accord from this size, */
    size_t part_used;   /* not counting these bytes, which threads may never touch */
    size_t sample_from; /* the `size` at which to take the next sample; 0 if the last was sparse */
    void *sample;       /* a growth step with small pages that is yet to be judged, or NULL */
    size_t in_use;
    size_t peak;
    void *ahead; /* a huge page for core_unlock to make resident, or NULL */

    /* Tells those who remember regions that one is about to be unmapped. May be NULL. */
    void (*on_unmap)(void *context);
    void *context;

    size_t work; /* since the clock was last read */
    uint64_t clock_read_at;
    uint64_t purged_at;
};

void alloc_core_init(struct core *core, size_t limit, struct region_options options);
bool alloc_core_init_in(struct core *core, void *buffer, size_t size,
                        struct region_options options);
void alloc_core_destroy(struct core *core);

/* The caller holds the lock for everything below. */

/* Returns a payload, or NULL. `zeros`, unless NULL, receives the part of it that is zero. */
void *alloc_core_take(struct core *core, size_t size, size_t alignment, enum usage_hint hint,
                      struct extent *zeros);

/* These abort unless `payload` is a block that the program holds. */
void alloc_core_give(struct core *core, void *payload);
size_t alloc_core_usable_size(struct core *core, void *payload);
bool alloc_core_resize(struct core *core, void *payload, size_t size);

/* The same for blocks of liballoc's own. */
void *alloc_core_take_internal(struct core *core, size_t size, size_t alignment);
void alloc_core_give_internal(struct core *core, void *payload);

void alloc_core_reset(struct core *core);
void alloc_core_purge_if_due(struct core *core);
bool alloc_core_trim(struct core *core); /* whether any page went back */

/*
 * Releases the lock after a call that may have grown the heap. Clearing a huge page takes as long
 * as thousands of allocations, so it happens here, where no other thread waits for it. If the
 * region is unmapped meanwhile, the advice fails or changes nothing.
 */
static inline void core_unlock(struct core *core)
{
    void *ahead = core->ahead;
    core->ahead = NULL;
    lock_release(&core->lock);
    if (UNLIKELY(ahead))
        alloc_os_prefault(ahead, OS_HUGE_PAGE);
}

/* The region that holds `payload`, or NULL. */
static inline struct region *core_find_region(const struct core *core, const void *payload)
{
    struct region *region = core->regions;
    while (region && !heap_contains(&region->heap, payload))
        region = region->next;
    return region;
}

/* The same, but aborts, without touching `payload`, if there is none. */
static inline struct region *core_region_of(const struct core *core, const void *payload)
{
    struct region *region = core_find_region(core, payload);
    if (!region)
        alloc_fault(FAULT_FOREIGN, payload);
    return region;
}

#endif
