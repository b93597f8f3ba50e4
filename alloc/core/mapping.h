/*
 * A region with a mapping of its own. It reserves addresses, and commits them as blocks reach them.
 *
 *     | struct mapping | chunk, section states | the heap's tables | blocks ... | reserved |
 *                                                                  ^ heap.base, aligned
 *
 * Pages are given back in chunks. They are committed, and made huge or small, in sections.
 */
#ifndef ALLOC_MAPPING_H
#define ALLOC_MAPPING_H

#include "base/lock.h"
#include "base/os.h"
#include "core/region.h"

#define CHUNK_SIZE (64 * KIB) /* whole pages on every processor we know */
#define SECTION_SIZE OS_HUGE_PAGE
#define SECTION_CHUNKS (SECTION_SIZE / CHUNK_SIZE)

enum chunk_state {
    CHUNK_FRESH, /* all zero */
    CHUNK_DIRTY,
    CHUNK_IDLE, /* dirty, and no block has been put there since the last purge */
};

enum section_state {
    SECTION_RESERVED, /* inaccessible */
    SECTION_SMALL,    /* the kernel gives it no huge page, so its fresh chunks are not resident */
    SECTION_MAYBE_HUGE,
    SECTION_AHEAD, /* made resident for the blocks to come, none of which has reached it */
};

struct mapping {
    struct region region;
    size_t reserved; /* the length of the whole */
    size_t dirty;    /* bytes in chunks that are not fresh */
    unsigned char *chunks, *sections;
    uint64_t parked_at; /* when it began to wait in the supply for another arena */
};

/* What is likely to become of a block. */
enum usage_hint {
    HINT_PLAIN,
    HINT_SPARSE,  /* little of it may ever be touched */
    HINT_GROWING, /* it will be resized upwards */
};

enum huge_pages {
    HUGE_PAGES_SYSTEM, /* as the system does unasked */
    HUGE_PAGES_NEVER,
    HUGE_PAGES_IF_DENSE, /* while the program touches most of what it allocates */
    HUGE_PAGES_ALWAYS,
    HUGE_PAGES_AHEAD, /* always, and made resident ahead of use */
};

/* A place in a sweep over the free blocks. Addresses, since the blocks change between steps. */
struct sweep {
    const char *block; /* the header of the free block that it has come to */
    const char *done;  /* and how far into that */
};

/* What an arena knows of its mappings. Under its lock. */
struct pages {
    unsigned char huge_pages;
    size_t dirty; /* of all the mappings */

    /* Under HUGE_PAGES_IF_DENSE */
    char *sample;  /* memory on small pages whose use is yet to be judged, or NULL */
    size_t dense;  /* bytes that have been committed since the last sparse sample */
    size_t credit; /* bytes that may get huge pages before the next sample */

    struct region *huge; /* the REGION_HUGE regions, in address order */
    size_t huge_bytes;
    bool huge_was_dense; /* the last such block that was freed */

    /* Work for after the lock is released */
    struct region *to_unmap;
    void *ahead; /* a section to make resident */

    /* See core/purge.c. */
    void (*on_tick)(size_t growth); /* called with no lock after the clock was read; or NULL */
    size_t growth;                  /* bytes that became dirty since then */
    struct lock purge_lock; /* held during the system calls on `purging`; after the arena's lock */
    const char *purging;    /* a section that must not be used without waiting for that lock */
    uint64_t clock_read_at, period_began_at, last_eager_at;
    bool sweeping, sweeping_all;
    struct sweep timed, eager;
    size_t retry_below, retry_above;
    size_t to_keep;        /* free pages that the program has shown it will need again */
    size_t eagerly_purged; /* lately, and not needed again so far */
    size_t given_up;       /* taken off `to_keep`, and yet to be purged */
};

static inline struct mapping *mapping_of(const struct region *region)
{
    return (struct mapping *)region;
}

/* Lowers `to_keep`. Pages that are purged as a result do not raise it if they are needed again. */
static inline void pages_keep_less(struct pages *pages, size_t bytes)
{
    bytes = min_size(bytes, pages->to_keep);
    pages->to_keep -= bytes;
    pages->given_up += bytes;
}

/* A mapping for a heap of at least that capacity, or NULL. */
struct mapping *alloc_mapping_create(size_t capacity);

/* Unmaps the REGION_MAPPING or REGION_HUGE regions of a list. No lock need be held. */
void alloc_mapping_release(struct region *list);

/* Forgets the heap's blocks. */
void alloc_mapping_clear(struct mapping *mapping);

/* Gives back the part of the heap's tables that describes a free range. */
void alloc_mapping_discard_tables(const struct mapping *mapping, struct extent range);

/* The longest part of `size` bytes at `payload` that is known to be zero. */
struct extent alloc_mapping_zeros(const struct mapping *mapping, const char *payload, size_t size);

/* Waits until no other thread is giving pages back. The caller holds the core's lock, so none can
 * begin to. */
static inline void pages_await_purge(struct pages *pages)
{
    if (!pages->purging)
        return;
    lock_acquire(&pages->purge_lock);
    lock_release(&pages->purge_lock);
    pages->purging = NULL;
}

/* The slow path of mapping_prepare, for the chunks from `first` to `last`, both included. */
bool alloc_mapping_prepare(struct pages *pages, struct mapping *mapping, size_t first, size_t last,
                           enum usage_hint hint);

/* Makes a block of `span` bytes writable, with the tag before it and the header after it. Returns
 * false if the system refuses the memory. */
static ALWAYS_INLINE bool mapping_prepare(struct pages *pages, struct mapping *mapping,
                                          const struct block *block, size_t span,
                                          enum usage_hint hint)
{
    size_t payload = heap_offset(&mapping->region.heap, block);
    size_t first = (payload - min_size(payload, BLOCK_HEADER + sizeof(uint64_t))) / CHUNK_SIZE;
    size_t last = (payload + span - 1) / CHUNK_SIZE;
    if (LIKELY(last - first <= 1 && mapping->chunks[first] == CHUNK_DIRTY &&
               mapping->chunks[last] == CHUNK_DIRTY))
        return true;
    return alloc_mapping_prepare(pages, mapping, first, last, hint);
}

/* How far the heap's top may rise without mapping_prepare: to the end of its chunk, unless that is
 * idle, since a trim may be giving back some of its pages just now. */
static inline size_t mapping_prepared_end(const struct mapping *mapping)
{
    size_t top = mapping->region.heap.top;
    bool is_dirty = top != 0 && mapping->chunks[(top - 1) / CHUNK_SIZE] == CHUNK_DIRTY;
    return is_dirty ? round_up(top, CHUNK_SIZE) : top;
}

#endif
