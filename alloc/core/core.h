/*
 * The core of an arena: its regions in address order behind a lock, with a limit and statistics.
 *
 * A block comes from the lowest free block that is large enough. Where that is known to be the free
 * end of one region, the *bump window* lets a call find it with two comparisons.
 */
#ifndef ALLOC_CORE_H
#define ALLOC_CORE_H

#include "base/bias.h"
#include "core/mapping.h"
#include "core/quota.h"

/* No size or alignment is larger, so sums of them and their bookkeeping cannot overflow. */
#define CORE_MAX_REQUEST (SIZE_MAX > UINT32_MAX ? (size_t)(UINT64_C(1) << 47) : 3 * (GIB / 2))

/* Under `ulimit -v` or `ulimit -d`, a mapping reserves no more than this share of the limit. */
#define ADDRESS_SPACE_SHARES 64

/* A growing block above this share of a limit gets a region in which it need not move again. */
#define LAST_MOVE_SHARE 32

/* Free pages are kept for one to two of these, since faulting them in again is dear. */
#define PURGE_PERIOD_MS 500

/* The clock is read once for each chunk's worth of work: a large block, or 64 small ones. */
#define WORK_PER_CALL (CHUNK_SIZE / 64)

/*
 * While it is open, `next` stands in for the region's top, and `in_use` lags behind by what has
 * been bumped. Everything but core_try_bump closes it first. All zero is closed.
 */
struct window {
    char *next;   /* the header of the free end */
    char *end;    /* the highest that `next` may become */
    size_t floor; /* no free block below `next` has a larger span */
    struct region *region;
};

struct core {
    struct biased_lock lock; /* guards all of this, the regions and the pages */
    struct window window;
    struct region *regions;
    struct pages *pages; /* NULL in a caller's buffer; not to be read until `has_pages` */
    struct quota *quota; /* is charged `size`; may be an ancestor's */
    size_t size;         /* of all heaps together */
    size_t in_use;
    size_t peak;
    uint32_t work; /* since the clock was last read */
    bool due;      /* there is work to do as the lock is released */
    bool has_pages : 1;
    bool uses_supply : 1;     /* or else it grows by mappings alone */
    bool shares_quota : 1;    /* with an ancestor, so it holds little that it does not use */
    bool is_guarded : 1;      /* the debug layer sees every block, so there is no window */
    bool indexes_at_once : 1; /* or else the tables catch up when a block is looked up */
    unsigned char huge_pages;
};

/* Makes `pages` usable. Most arenas end before they need it. */
static inline struct pages *core_pages(struct core *core)
{
    if (UNLIKELY(!core->has_pages)) {
        *core->pages = (struct pages){.huge_pages = core->huge_pages};
        core->has_pages = true;
    }
    return core->pages;
}

/* The bump window */

/* The most that a block may leave of a free block is nothing or a whole block, so a window ends
 * short of its heap. `floor` is at least 16, which turns away a size of 0 and one that wraps. */
static ALWAYS_INLINE void core_open_window(struct core *core, struct region *region, size_t floor)
{
    const struct heap *heap = &region->heap;
    size_t end = heap->size - min_size(heap_free_end(heap), BLOCK_MIN_SPAN);
    if (region->kind == REGION_MAPPING)
        end = min_size(end, mapping_prepared_end(mapping_of(region)));
    region->idle = false;
    core->window = (struct window){(char *)heap_top(heap), (char *)heap_first(heap) + end,
                                   max_size(floor, BLOCK_HEADER), region};
}

static ALWAYS_INLINE void core_close_window(struct core *core)
{
    struct region *region = core->window.region;
    if (!region)
        return;
    size_t top = heap_offset(&region->heap, (struct block *)core->window.next);
    core->in_use += top - region->heap.top;
    core->peak = max_size(core->peak, core->in_use);
    region->heap.top = top;
    core->window = (struct window){0};
}

/* The fast path, with the lock. It declines a damaged header too, which the slow path reports. */
static ALWAYS_INLINE void *core_try_bump(struct core *core, size_t size)
{
    struct window *window = &core->window;
    size_t span = round_up(size + BLOCK_HEADER, BLOCK_ALIGN);
    struct block *block = (struct block *)window->next;
    if (UNLIKELY(span <= window->floor) || UNLIKELY(span > offset_from(block, window->end)) ||
        UNLIKELY(!block_is_plain_end(block)))
        return NULL;
    window->next += span;
    block_write(block, span, 0);
    block_write(block_at(block, span), 0, 0);
    ASSUME(block_payload(block));
    return block_payload(block);
}

/* The lock */

static ALWAYS_INLINE void core_lock(struct core *core)
{
    bias_acquire(&core->lock);
    core_close_window(core);
}

/* Releases the lock, and gives back what is due: see core/purge.c. */
void alloc_core_unlock_and_purge(struct core *core);

static ALWAYS_INLINE void core_unlock(struct core *core)
{
    if (UNLIKELY(core->due))
        alloc_core_unlock_and_purge(core);
    else
        bias_release(&core->lock);
}

/* Whether some time has passed since this was last true for `ticked_at`, the clock's low bits. */
static inline bool is_time_to_tick(atomic_uint *ticked_at)
{
    unsigned now = (unsigned)alloc_os_milliseconds();
    if (now - atomic_load_explicit(ticked_at, memory_order_relaxed) < PURGE_PERIOD_MS / 8)
        return false;
    atomic_store_explicit(ticked_at, now, memory_order_relaxed);
    return true;
}

static inline void core_count_work(struct core *core, size_t bytes)
{
    size_t work = core->work + WORK_PER_CALL + min_size(bytes, GIB);
    core->work = (uint32_t)min_size(work, GIB);
    core->due |= work >= CHUNK_SIZE;
}

/* Blocks. The caller holds the lock. */

/* Returns a payload, or NULL. `zeros`, unless NULL, receives the part of it that is zero. */
void *alloc_core_take(struct core *core, size_t size, size_t alignment, enum usage_hint hint,
                      struct extent *zeros);

/* These abort unless `payload` is a block that the program holds. */
void alloc_core_give(struct core *core, void *payload);
size_t alloc_core_usable_size(struct core *core, void *payload);

/* Resizes a block without copying it. Returns its payload, or NULL if it must be copied. */
void *alloc_core_resize(struct core *core, void *payload, size_t size);

/* The same for blocks of liballoc's own. */
void *alloc_core_take_internal(struct core *core, size_t size, size_t alignment);
void alloc_core_give_internal(struct core *core, void *payload);

/* The region that holds `payload`, or NULL. */
static inline struct region *core_find_region(const struct core *core, const void *payload)
{
    struct region *region = region_find(core->regions, payload);
    return region || !core->has_pages ? region : region_find(core->pages->huge, payload);
}

static inline size_t core_largest_free(const struct core *core)
{
    size_t largest = 0;
    for (const struct region *region = core->regions; region; region = region->next)
        largest = max_size(largest, alloc_heap_largest_free(&region->heap));
    return largest;
}

/* The lowest region of any kind above `after`, which may be NULL; or NULL. */
struct region *alloc_core_next_region(const struct core *core, const struct region *after);

/* Gives back up to OS_SAMPLE bytes of whole pages within a block of the caller's, and sets
 * `*released` if any was resident. It releases the lock meanwhile. */
void alloc_core_discard_inside(struct core *core, char *start, size_t size, bool *released);

/* Regions: core/growth.c. The caller holds the lock. */

/* Gives some region a free end of at least `span` bytes. Returns false if there is no room. */
bool alloc_core_grow(struct core *core, size_t span, enum usage_hint hint);

/* Adds at least `needed` bytes to a region, or none. */
bool alloc_core_extend(struct core *core, struct region *region, size_t needed);

/* Takes a region's free end off the arena's size and its quota. */
void alloc_core_shrink(struct core *core, struct region *region);

/* Lets go of the empty regions, or only of those that have been idle. Returns whether any went. */
bool alloc_core_release_empty(struct core *core, bool only_idle);

/* Holds no more against the quota than the blocks need. */
void alloc_core_shrink_all(struct core *core);

/* The core as a whole. These take no lock: no other call may overlap them. */

/* Forgets every block. */
void alloc_core_reset(struct core *core);

/* Lets go of all regions but the first. `give_span` takes those that are the supply's. */
void alloc_core_destroy(struct core *core, void (*give_span)(void *span, size_t span_class));

/* Gives all free pages back. It takes the lock. Returns whether there were any. */
bool alloc_core_trim(struct core *core);

#endif
