/*
 * The process's supply of memory for arenas, so that a small one costs no system call.
 *
 * It is one more core, whose blocks are *spans* of a few sizes. An arena lives in a span of the
 * smallest, and takes a larger one each time it grows. Each thread keeps a few spare spans, and so
 * mostly needs no lock. Only an arena that outgrows them all gets mappings, and those wait a little
 * for the next such arena when it is destroyed.
 */
#ifndef ALLOC_SUPPLY_H
#define ALLOC_SUPPLY_H

#include "core/mapping.h"

#define SPAN_CLASSES SPARE_LISTS

/*
 * With the supply's own header, each is whole cache lines, and so starts on one. The first keeps an
 * arena with a few blocks under 2 KiB, the supply's tables included.
 */
static inline size_t span_size(size_t span_class)
{
    return (span_class == 0 ? 1792 : 4 * KIB << 2 * span_class) - BLOCK_HEADER;
}

/* A spare span. A use after destroy may have changed the link, so it has a check word. */
struct spare {
    struct spare *next;
    uintptr_t check;
};

/* The slow path of supply_take. */
void *alloc_supply_refill(struct thread *self, size_t span_class);

static ALWAYS_INLINE void *spares_pop(struct spares *spares, size_t span_class)
{
    struct spare *spare = spares->first[span_class];
    if (UNLIKELY(spare->check != ~(uintptr_t)spare->next))
        alloc_fault(FAULT_LINK, spare);
    spares->first[span_class] = spare->next;
    spares->counts[span_class]--;
    return spare;
}

/* A span, or NULL. `self` is the calling thread's record, or NULL. */
static ALWAYS_INLINE void *supply_take(struct thread *self, size_t span_class)
{
    if (UNLIKELY(!self || !self->spares.first[span_class]))
        return alloc_supply_refill(self, span_class);
    return spares_pop(&self->spares, span_class);
}

/* Lets the supply's free pages go back in time. No lock may be held. */
void alloc_supply_tick(void);

/* Takes a span back, as a spare of the calling thread if that has room for one. */
void alloc_supply_give(void *span, size_t span_class);

/* Lets the calling thread keep spares. Returns its record, or NULL. No lock may be held. */
struct thread *alloc_supply_start_thread(void);

static ALWAYS_INLINE struct thread *supply_thread(void)
{
    struct thread *self = alloc_locals.self;
    return LIKELY(self && self->spares.exit.run) ? self : alloc_supply_start_thread();
}

/* Memory of any size on cache lines of its own, for an arena's bookkeeping; or NULL. */
void *alloc_supply_take_bytes(size_t size);
void alloc_supply_give_bytes(void *memory);

/* An empty region in a span, for a block of `span` bytes in an arena that has `size` so far. NULL
 * if no span suits, or none can be had. */
struct region *alloc_supply_take_region(size_t span, size_t size);

/* An empty mapping of at least that capacity, if one is waiting; or NULL. */
struct mapping *alloc_supply_take_mapping(size_t capacity);

/* Keeps a destroyed arena's mapping waiting for the next, or unmaps it if it is too large. */
void alloc_supply_give_mapping(struct mapping *mapping);

/* Unmaps all that are waiting. */
void alloc_supply_release_mappings(void);

/* Gives back the calling thread's spares, and unmaps what is then empty. */
void alloc_supply_release_empty(void);

/* The same, and gives back all free pages. */
void alloc_supply_trim(void);

#endif
