/* What an alloc_arena is. It lives at the start of its first span, or of its caller's buffer. */
#ifndef ALLOC_ARENA_H
#define ALLOC_ARENA_H

#include "alloc.h"
#include "debug/debug.h"
#include "debug/site.h"
#include "thread/attach.h"

#define ARENA_MAGIC 0xa4e9a11cU

/* The record of an alloc_arena_defer, which is one of the arena's own blocks. */
struct cleanup {
    void (*call)(void *context);
    void *context;
    struct cleanup *earlier;
};

struct alloc_arena {
    struct core core;
    shared_table table;
    struct debug *debug; /* or NULL */

    /* Under the core's lock. */
    struct cleanup *cleanups;
    alloc_arena *children; /* the latest first */

    alloc_arena *parent;
    alloc_arena *next_sibling, **link; /* under the parent's lock */

    struct quota own_quota;  /* unless the core has none, or an ancestor's */
    uint32_t magic;          /* until it is destroyed */
    _Atomic uint16_t demand; /* calls that a thread heap would have served faster */
    bool per_thread;
    bool lists_leaks;
};

static inline void arena_verify(const alloc_arena *arena)
{
    if (UNLIKELY(arena->magic != ARENA_MAGIC))
        alloc_fault(FAULT_DESTROYED, arena);
}

static ALWAYS_INLINE struct heap_table *arena_table(const alloc_arena *arena)
{
    return atomic_load_explicit(&arena->table, memory_order_acquire);
}

static ALWAYS_INLINE struct pool *arena_pool(const alloc_arena *arena)
{
    const struct heap_table *table = arena_table(arena);
    return table ? table->pool : NULL;
}

/*
 * The public calls' slow paths, which the drop-in shares. `zeros` is as for alloc_core_take, and
 * `caller` is the public function's CALLER.
 */
void *alloc_take(alloc_arena *arena, size_t size, size_t alignment, struct extent *zeros,
                 const void *caller);
void *alloc_resize(alloc_arena *arena, void *block, size_t size, const void *caller);
void alloc_give(alloc_arena *arena, void *block, const void *caller);
size_t alloc_measure(alloc_arena *arena, void *block, const void *caller);

/* After a request has failed: returns to the limit what the arena and its ancestors hold without
 * need. No lock may be held. */
void alloc_make_room(alloc_arena *arena);

/* After a request of a child of `arena` has failed: `arena` and its ancestors do that, and give up
 * their free ends too. */
void alloc_make_room_for_child(alloc_arena *arena);

/* As alloc_arena_print, for a core that is no arena's. */
void alloc_print_core(struct core *core, const char *kind);

/* As alloc_arena_trim, but leaves the supply alone. Returns whether any page went back. */
bool alloc_trim(alloc_arena *arena);

/* Reset and destroy one arena, whose children and cleanups have been dealt with. */
void alloc_reset_one(alloc_arena *arena, const void *caller);
void alloc_destroy_one(alloc_arena *arena);

/* The same for an arena that has some: see arena/family.c. */
void alloc_reset_family(alloc_arena *root, const void *caller);
void alloc_destroy_family(alloc_arena *root);

/* As alloc_arena_create, under `parent_quota`, which may be NULL. */
alloc_arena *alloc_create_under(struct quota *parent_quota, size_t limit, unsigned flags);

#endif
