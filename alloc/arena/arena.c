/* The public calls that create, empty and end an arena. */
#include "arena/arena.h"

#include "arena/open.h"
#include "base/fork.h"
#include "base/setting.h"
#include "core/supply.h"
#include "debug/leaks.h"
#include "debug/span_quarantine.h"

#include <errno.h>
#include <unistd.h>

#define KNOWN_FLAGS (ALLOC_PER_THREAD | ALLOC_HUGE_PAGES | ALLOC_DEBUG)

#define ROOM_FOR(type) round_up(sizeof(type), BLOCK_ALIGN)

/* What a child costs its ancestors beside its heap. */
#define CHILD_CHARGE (sizeof(alloc_arena) + sizeof(struct pages) + sizeof(struct region))

/* Creating */

static alloc_arena *fail(int error)
{
    errno = error;
    return NULL;
}

/* Where the parts lie behind the arena: | alloc_arena | pages | debug | the first region |. */
static ALWAYS_INLINE size_t first_region_offset(bool grows, unsigned flags)
{
    return ROOM_FOR(alloc_arena) + (grows ? ROOM_FOR(struct pages) : 0) +
           (flags & ALLOC_DEBUG ? ROOM_FOR(struct debug) : 0);
}

/* An arena without a limit in `size` bytes, whose heap has size 0 as yet. */
static ALWAYS_INLINE alloc_arena *lay_out(char *memory, size_t size, bool grows, unsigned flags,
                                          struct thread *self)
{
    alloc_arena *arena = (alloc_arena *)memory;
    size_t offset = first_region_offset(grows, flags);
    arena->core = (struct core){
        .regions = region_init(memory + offset, size - offset, REGION_FIRST),
        .pages = grows ? (struct pages *)(memory + ROOM_FOR(alloc_arena)) : NULL,
        .uses_supply = grows,
    };
    bias_init(&arena->core.lock, self);
    atomic_init(&arena->table, NULL);
    atomic_init(&arena->demand, 0);
    arena->debug = NULL;
    arena->cleanups = NULL;
    arena->children = arena->parent = NULL;
    arena->magic = ARENA_MAGIC;
    arena->per_thread = flags & ALLOC_PER_THREAD;
    arena->lists_leaks = false;
    if (UNLIKELY(flags & ALLOC_DEBUG)) { /* it must see every call, so there are no thread heaps */
        arena->debug = (struct debug *)(memory + offset - ROOM_FOR(struct debug));
        *arena->debug = (struct debug){.core = &arena->core};
        arena->core.is_guarded = true;
        arena->core.indexes_at_once = true; /* while the headers are sure to be whole */
        arena->per_thread = false;
    }
    KEEP_LINKED(alloc_arena_print);
    return arena;
}

/* A limit that is no lower than an ancestor's needs no account of its own. */
static void set_limit(alloc_arena *arena, struct quota *parent_quota, size_t limit)
{
    arena->core.quota = parent_quota;
    arena->core.shares_quota = parent_quota != NULL;
    if (limit != 0 && limit < quota_limit(parent_quota)) {
        arena->own_quota = (struct quota){.limit = limit, .parent = parent_quota};
        arena->core.quota = &arena->own_quota;
    }
    arena->per_thread &= quota_limit(arena->core.quota) >= RUNS_SHARE * CHUNK_SIZE;
}

/* Gives the first region its size, and readies it for the first block. */
static ALWAYS_INLINE void start_heap(alloc_arena *arena)
{
    struct core *core = &arena->core;
    struct heap *heap = &core->regions->heap;
    if (UNLIKELY(core->quota))
        alloc_core_extend(core, core->regions, 0);
    else
        core->size = heap->size = heap->capacity;
    if (LIKELY(!core->is_guarded))
        core_open_window(core, core->regions, 0);
}

/* Makes a new arena take all its blocks from mappings of its own. */
static void leave_supply(alloc_arena *arena, enum huge_pages huge_pages)
{
    arena->core.uses_supply = false;
    arena->core.huge_pages = (unsigned char)huge_pages;
    arena->core.regions->heap.capacity = 0;
}

static ALWAYS_INLINE alloc_arena *open_arena(struct quota *parent_quota, size_t limit,
                                             unsigned flags)
{
    if (UNLIKELY(flags & ~KNOWN_FLAGS))
        return fail(EINVAL);
    if (!quota_charge(parent_quota, CHILD_CHARGE))
        return fail(ENOMEM);
    struct thread *self = supply_thread();
    char *span = supply_take(self, 0);
    if (UNLIKELY(!span)) {
        quota_refund(parent_quota, CHILD_CHARGE);
        return fail(ENOMEM);
    }
    alloc_arena *arena = lay_out(span, span_size(0), true, flags, self);
    if (UNLIKELY(flags & ALLOC_HUGE_PAGES))
        leave_supply(arena, HUGE_PAGES_AHEAD);
    if (UNLIKELY(limit != 0 || parent_quota))
        set_limit(arena, parent_quota, limit);
    start_heap(arena);
    return arena;
}

static NEVER_INLINE alloc_arena *open_under(struct quota *parent_quota, size_t limit,
                                            unsigned flags)
{
    return open_arena(parent_quota, limit, flags);
}

alloc_arena *alloc_open(size_t limit, unsigned flags)
{
    return open_under(NULL, limit, flags);
}

alloc_arena *alloc_open_in(void *buffer, size_t size, unsigned flags)
{
    if (!buffer || (flags & ~KNOWN_FLAGS))
        return fail(EINVAL);
    size_t lead = padding_to(buffer, BLOCK_ALIGN);
    size_t usable = round_down(size - min_size(size, lead), BLOCK_ALIGN);
    size_t offset = first_region_offset(false, flags);
    if (usable < offset || usable - offset < region_overhead(usable - offset) + BLOCK_MIN_SPAN)
        return fail(ENOMEM);
    if (flags & ALLOC_DEBUG)
        tool_recycle(buffer, size); /* an arena that was not destroyed may have hidden parts */
    alloc_arena *arena = lay_out((char *)buffer + lead, usable, false, flags, thread_self(false));
    set_limit(arena, NULL, arena->core.regions->heap.capacity);
    start_heap(arena);
    return arena;
}

alloc_arena *alloc_open_for_process(unsigned flags, enum huge_pages huge_pages)
{
    static _Alignas(CACHE_LINE) char memory[KIB];
    alloc_arena *arena = lay_out(memory, sizeof memory, true, flags, NULL);
    arena->core.lock = (struct biased_lock){0};
    leave_supply(arena, huge_pages);
    return arena;
}

/* ALLOC_DEBUG if the environment asks for it, 0 if not, or UNREAD. */
enum { UNREAD = 0x100 };
static atomic_uint flags_of_environment = UNREAD;

static unsigned read_environment(void)
{
    if (flags_of_environment == UNREAD)
        flags_of_environment = alloc_setting_wants_debug(environ) ? ALLOC_DEBUG : 0;
    return flags_of_environment;
}

/* Valgrind and ASan learn of blocks from the debug layer. */
static unsigned tool_flags(void)
{
    return tool_is_watching() ? ALLOC_DEBUG : 0;
}

/* Leaks are listed only on request, for a right program may leave its blocks to destroy. */
static alloc_arena *watch_leaks(alloc_arena *arena, unsigned flags)
{
    if (arena && (flags & ALLOC_DEBUG)) {
        arena->lists_leaks = true;
        if (arena->core.pages) /* a buffer may be gone by the time of exit */
            alloc_leaks_register(arena->debug);
    }
    return arena;
}

NEVER_INLINE alloc_arena *alloc_create_under(struct quota *parent_quota, size_t limit,
                                             unsigned flags)
{
    flags |= read_environment();
    return watch_leaks(open_under(parent_quota, limit, flags | tool_flags()), flags);
}

alloc_arena *alloc_arena_create(size_t limit, unsigned flags)
{
    unsigned forced = atomic_load_explicit(&flags_of_environment, memory_order_relaxed);
    if (UNLIKELY((limit | (flags & ~ALLOC_PER_THREAD) | forced | tool_flags()) != 0))
        return alloc_create_under(NULL, limit, flags);
    return open_arena(NULL, 0, flags & ALLOC_PER_THREAD);
}

alloc_arena *alloc_arena_create_in(void *buffer, size_t size, unsigned flags)
{
    flags |= read_environment();
    return watch_leaks(alloc_open_in(buffer, size, flags | tool_flags()), flags);
}

/* Emptying and ending. No other call overlaps these, so they need no lock. */

/* A fork must not find the arena half reset. */
void alloc_reset_one(alloc_arena *arena, const void *caller)
{
    struct core *core = &arena->core;
    struct thread *self = alloc_locals.self;
    if (UNLIKELY(arena->debug)) {
        alloc_debug_reset(arena->debug, caller);
        return;
    }
    atomic_store_explicit(&arena->demand, 0, memory_order_relaxed);
    if (LIKELY(!arena_table(arena) && bias_try_enter(&core->lock, self))) {
        alloc_core_reset(core);
        core_unlock(core);
        return;
    }
    if (arena_table(arena)) {
        lock_acquire(&alloc_registry_lock);
        alloc_detach_all(&arena->table);
        alloc_core_reset(core);
        lock_release(&alloc_registry_lock);
    } else {
        alloc_lock_go_inside();
        alloc_core_reset(core);
        alloc_lock_come_out();
    }
    if (core->due) {
        core_lock(core);
        core_unlock(core);
    }
}

void alloc_arena_reset(alloc_arena *arena)
{
    arena_verify(arena);
    if (UNLIKELY(arena->children || arena->cleanups))
        alloc_reset_family(arena, CALLER);
    else
        alloc_reset_one(arena, CALLER);
}

static void leave_parent(alloc_arena *arena)
{
    struct core *core = &arena->parent->core;
    core_lock(core);
    quota_refund(core->quota, CHILD_CHARGE);
    *arena->link = arena->next_sibling;
    if (arena->next_sibling)
        arena->next_sibling->link = arena->link;
    core_unlock(core);
}

/* The child of a fork destroys the arena anew if its parent still lists it. So each step until it
 * leaves that list may be repeated. */
NEVER_INLINE void alloc_destroy_one(alloc_arena *arena)
{
    if (arena->lists_leaks)
        alloc_leaks_unregister(arena->debug);
    if (arena_table(arena)) {
        lock_acquire(&alloc_registry_lock);
        alloc_detach_all(&arena->table);
        lock_release(&alloc_registry_lock);
    }
    if (arena->parent)
        leave_parent(arena);
    if (arena->lists_leaks)
        alloc_leaks_report(arena->debug);
    if (arena->debug)
        alloc_debug_close(arena->debug);
    void (*give_span)(void *, size_t) = arena->debug ? alloc_span_quarantine : alloc_supply_give;
    alloc_core_destroy(&arena->core, give_span);
    arena->core.window = (struct window){0};
    arena->magic = 0;
    if (!arena->core.pages)
        return;
    if (arena->debug) /* the fast paths read `table` and `window` before anything checks `magic` */
        alloc_span_quarantine_keeping(arena, 0, sizeof *arena);
    else
        alloc_supply_give(arena, 0);
}

/* A program may make no other calls than these, and its memory must still go back in time. */
static ALWAYS_INLINE void count_destroy(struct thread *self)
{
    if (UNLIKELY(!self || ++self->spares.destroys == 0))
        alloc_supply_tick();
}

void alloc_arena_destroy(alloc_arena *arena)
{
    if (!arena)
        return;
    arena_verify(arena);
    bool uses_supply = arena->core.pages != NULL;
    if (UNLIKELY(arena->children || arena->cleanups))
        alloc_destroy_family(arena);
    else
        alloc_destroy_one(arena);
    if (LIKELY(uses_supply))
        count_destroy(alloc_locals.self);
}

/* The library's own life */

__attribute__((constructor(101))) static void at_load(void)
{
    alloc_fork_watch();
}

/* A plug-in that is unloaded leaves nothing mapped, but for what other threads keep. At exit, where
 * this runs too, other threads may still be using arenas, and all of it is safe beside them. */
__attribute__((destructor(102))) static void at_unload(void)
{
    alloc_thread_stop_watching();
    alloc_span_quarantine_empty();
    alloc_supply_release_empty();
}
