/*
 * A run is one to three chunks, taken from the core, that hold small blocks of one size class.
 *
 *     | block 0 | block 1 | ... | a state byte for each block | ... | the core's next header |
 *
 * The blocks have no headers. Whether one may be freed is told by its state byte alone, so the
 * answer never depends on what a program stored in it. The descriptor is the first chunk's note,
 * and holds the states itself if they are few. Otherwise they take the place of some blocks: a
 * different place in each run, since chunks are aligned and equal offsets would share a cache set.
 */
#ifndef ALLOC_RUN_H
#define ALLOC_RUN_H

#include "region.h"
#include "size_class.h"

#include <stdatomic.h>

/* Values that text, zeros and the usual fill patterns do not produce. */
enum { STATE_UNUSED = 0, STATE_FREE = 0xf6, STATE_LIVE = 0xc1 };

/* The first bytes of a free block. */
struct link {
    struct link *next;
    uintptr_t magic;
};

struct local;

struct run {
    /* The owner's: read and written by no other thread, apart from the two atomics. */
    struct link *free;
    _Atomic(struct local *) owner;
    struct run *next, *prev; /* in a ring of runs of one class */
    _Atomic uint16_t used;   /* counts blocks on the remote list and in the owner's cache too */
    uint16_t carved;         /* blocks from here up have never been on the free list */

    /* Constant while the run exists. */
    uint16_t size; /* of a block; 0 if no run starts in the chunk */
    uint16_t capacity;
    uint16_t size_class;
    uint16_t back;       /* in the notes of a run's later chunks: how far back its descriptor is */
    uint32_t reciprocal; /* 2^32 / size, rounded up */
    char *start;
    atomic_uchar *states;

    /* Blocks that other threads have freed or, if the run has no owner, one of the marks below. */
    _Alignas(CACHE_LINE) _Atomic(struct link *) remote;
    atomic_uchar few_states[CACHE_LINE - sizeof(void *)];
};

#define RUN_FULL ((struct link *)1)   /* in no ring: the first thread to free a block takes it */
#define RUN_ORPHAN ((struct link *)2) /* in a ring of the pool, under the core's lock */

_Static_assert(sizeof(struct run) == CHUNK_NOTE, "a descriptor is a chunk's note");

/* `run` is all zero; `start` is run_bytes of memory, aligned to a chunk. */
void alloc_run_init(struct run *run, char *start, size_t size_class);

/* Fills an empty free list, from remote frees or else from new blocks. False if the run is full. */
bool alloc_run_refill(struct run *run);

/* Moves the remote list to the free list. */
void alloc_run_collect(struct run *run);

/* Whether every block in use is on the remote list. The owner must be kept from collecting. */
bool alloc_run_is_all_remote(const struct run *run);

/* Makes the notes of an empty run all zero again. */
void alloc_run_erase(struct run *run);

/* The places for blocks, those that the states take included. */
size_t alloc_run_slots(const struct run *run);

/* Aborts, and says why `block` is no live block of `run`. */
_Noreturn __attribute__((cold)) void alloc_run_refuse(const struct run *run, const void *block);

/* Returns what is wrong, or NULL. Follows the free list only if the run is `at_rest`. */
const char *alloc_run_check(const struct run *run, bool at_rest);

/* Enough for at least four blocks. */
static inline size_t run_chunks(size_t size_class)
{
    return 4 * size_of_class(size_class) / CHUNK_SIZE + 1;
}

/* A header less than its chunks, so that runs tile the heap without gaps. */
static inline size_t run_bytes(size_t size_class)
{
    return run_chunks(size_class) * CHUNK_SIZE - BLOCK_HEADER;
}

/* The run that a chunk is part of, or NULL. */
static inline struct run *run_of_note(struct run *note)
{
    struct run *run = note - note->back;
    return run->size != 0 ? run : NULL;
}

static inline unsigned state_load(const atomic_uchar *state)
{
    return atomic_load_explicit(state, memory_order_relaxed);
}

static inline void state_store(atomic_uchar *state, unsigned char value)
{
    atomic_store_explicit(state, value, memory_order_relaxed);
}

static inline uintptr_t link_magic(const struct link *link)
{
    return (uintptr_t)BLOCK_MAGIC ^ (uintptr_t)link ^ (uintptr_t)link->next;
}

static inline void link_write(struct link *link, struct link *next)
{
    link->next = next;
    link->magic = link_magic(link);
}

static inline struct link *link_follow(const struct link *link)
{
    if (UNLIKELY(link->magic != link_magic(link)))
        alloc_fault(FAULT_LINK, link);
    return link->next;
}

static inline struct local *run_owner(const struct run *run)
{
    return atomic_load_explicit(&run->owner, memory_order_relaxed);
}

static inline void run_set_owner(struct run *run, struct local *owner)
{
    atomic_store_explicit(&run->owner, owner, memory_order_relaxed);
}

static inline uint32_t run_used(const struct run *run)
{
    return atomic_load_explicit(&run->used, memory_order_relaxed);
}

/* A plain store on x86. It releases the run to alloc_run_is_all_remote, so it comes last. */
static inline uint32_t run_set_used(struct run *run, uint32_t used)
{
    atomic_store_explicit(&run->used, (uint16_t)used, memory_order_release);
    return used;
}

static inline void *run_block(const struct run *run, size_t number)
{
    return run->start + number * run->size;
}

/* The number of the block that starts at `address`, by a multiplication in place of a division. */
static inline size_t run_number(const struct run *run, const void *address)
{
    return (size_t)((uint64_t)offset_from(run->start, address) * run->reciprocal >> 32);
}

/* Every address in the run's chunks has a state; where no block is, it is STATE_UNUSED. */
static inline atomic_uchar *run_state(const struct run *run, const void *address)
{
    return &run->states[run_number(run, address)];
}

static inline bool run_is_block_start(const struct run *run, const void *address)
{
    return run_block(run, run_number(run, address)) == address;
}

/* False for a slot that the states take. */
static inline bool run_has_block(const struct run *run, size_t number)
{
    return run->states == run->few_states || offset_from(run->states, run_block(run, number)) >
                                                 ((uint64_t)CHUNK_SIZE * run->reciprocal >> 32);
}

/* Aborts unless the program holds `block`. Returns its state. Any thread may call this. */
static ALWAYS_INLINE atomic_uchar *run_verify(const struct run *run, const void *block)
{
    atomic_uchar *state = run_state(run, block);
    if (UNLIKELY(!run_is_block_start(run, block) || state_load(state) != STATE_LIVE))
        alloc_run_refuse(run, block);
    return state;
}

/* The free list is not empty. */
static ALWAYS_INLINE void *run_pop(struct run *run)
{
    struct link *block = run->free;
    atomic_uchar *state = run_state(run, block);
    if (UNLIKELY(state_load(state) == STATE_LIVE)) /* an old link, written back whole */
        alloc_fault(FAULT_LINK, block);
    run->free = link_follow(block);
    state_store(state, STATE_LIVE);
    run_set_used(run, run_used(run) + 1);
    return block;
}

/* Takes back a block whose state is already STATE_FREE. Returns how many are still in use. */
static ALWAYS_INLINE uint32_t run_push(struct run *run, void *block)
{
    link_write(block, run->free);
    run->free = block;
    return run_set_used(run, run_used(run) - 1);
}

/* Replaces the remote word if it is `expected`. This is how a run passes between threads. */
static inline bool run_swap_remote(struct run *run, struct link *expected, struct link *desired)
{
    return atomic_compare_exchange_strong(&run->remote, &expected, desired);
}

/* Adds a run at the end of a ring. */
static inline void ring_add(struct run **ring, struct run *run)
{
    if (!*ring)
        *ring = run->prev = run;
    run->next = *ring;
    run->prev = (*ring)->prev;
    run->prev->next = run;
    run->next->prev = run;
}

static inline struct run *ring_remove(struct run **ring, struct run *run)
{
    run->prev->next = run->next;
    run->next->prev = run->prev;
    if (*ring == run)
        *ring = run->next == run ? NULL : run->next;
    return run;
}

#endif
