/*
 * A run is one to three chunks, taken from the core, that hold small blocks of one size class.
 *
 *     | block 0 | block 1 | ... | a state byte for each block | ... | the core's next header |
 *
 * The blocks have no headers, and the run has no list. The states alone tell which blocks are free
 * and which may be freed, so neither answer depends on what a program stored in a block.
 *
 * Each chunk has a descriptor (see thread/run_map.h). The first one's describes the run, and holds
 * the states itself if they are few. Otherwise they take the place of some blocks: a different
 * place in each run, since chunks are aligned and equal offsets would share a set of the
 * processor's cache.
 */
#ifndef ALLOC_RUN_H
#define ALLOC_RUN_H

#include "core/mapping.h"
#include "thread/size_class.h"

#include <stdatomic.h>
#include <string.h>

/* But for the first, values that text and the usual fill patterns do not produce. */
enum {
    STATE_NONE = 0, /* no block is there */
    STATE_LIVE = 0xc1,
    STATE_CACHED = 0xc0, /* free, in its owner's cache */
    STATE_FREE = 0xf6,
    STATE_FRESH = 0xf5,  /* free, and never handed out */
    STATE_PURGED = 0xf7, /* free, and its page may have gone back, with its canary */

    STATE_AVAILABLE = 0x20, /* the bit that marks the last three */
};

struct pool;
struct thread_heap;

struct run {
    /* Written by the owner alone. */
    _Atomic(struct thread_heap *) owner;
    struct run *next, *prev; /* in a ring of runs of one class */
    _Atomic uint32_t used;   /* counts cached blocks, and those in `remote`, too */

    /* Constant while the run exists. */
    uint32_t size; /* of a block */
    uint16_t capacity;
    uint8_t size_class;
    uint8_t back;            /* chunks back to the first; later ones have only this and `pool` */
    uint32_t reciprocal;     /* 2^32 / size, rounded up */
    const struct pool *pool; /* NULL if the chunk is in no run */
    char *start;
    atomic_uchar *states;

    /* How many blocks other threads have freed or, if the run has no owner, a mark from below. */
    _Alignas(CACHE_LINE) _Atomic uint32_t remote;
    uint32_t scan_from; /* the owner's: the state at which its search for free blocks goes on */
    _Alignas(uint64_t) atomic_uchar few_states[CACHE_LINE - sizeof(uint64_t)];
};

#define RUN_FULL UINT32_MAX         /* in no ring: the first thread to free a block takes it */
#define RUN_ORPHAN (UINT32_MAX - 1) /* in a ring of the pool, under the core's lock */

_Static_assert(sizeof(struct run) == 2 * CACHE_LINE, "a descriptor is found by a shift");

/* A free block on its way out of a run. */
struct slot {
    void *block;
    atomic_uchar *state;
};

/* `run` is all zero; `start` is run_bytes of memory, aligned to a chunk. */
void alloc_run_init(struct run *run, const struct pool *pool, char *start, size_t size_class);

/* Makes the descriptors of an empty run all zero again. */
void alloc_run_erase(struct run *run);

/* Lists the next `count` free blocks, the first last, and makes them STATE_CACHED. */
void alloc_run_take(struct run *run, struct slot *slots, size_t count);

/* The next whole pages at or after the offset `from` that hold only free blocks, whose states it
 * makes STATE_PURGED. The range is empty if there are none. The caller is the run's owner. */
struct extent alloc_run_purge_next(struct run *run, size_t from);

/* Aborts, and says why `block` is no live block of `run`. */
_Noreturn __attribute__((cold)) void alloc_run_refuse(const struct run *run, const void *block);

/* Returns what is wrong, or NULL. Reads the free blocks only if the run is `at_rest`. */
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

/* The places for blocks, those that the states take included. */
static inline size_t run_places(const struct run *run)
{
    return run_bytes(run->size_class) / run->size;
}

/* Whether a descriptor is that of a run's first chunk. */
static inline bool run_starts_here(const struct run *descriptor)
{
    return descriptor->size != 0;
}

/* Plain moves on x86. The owner may hand a block out as soon as it sees another thread's free. */
static inline unsigned state_load(const atomic_uchar *state)
{
    return atomic_load_explicit(state, memory_order_acquire);
}

static inline void state_store(atomic_uchar *state, unsigned char value)
{
    atomic_store_explicit(state, value, memory_order_release);
}

static inline struct thread_heap *run_owner(const struct run *run)
{
    return atomic_load_explicit(&run->owner, memory_order_relaxed);
}

static inline void run_set_owner(struct run *run, struct thread_heap *owner)
{
    atomic_store_explicit(&run->owner, owner, memory_order_relaxed);
}

static inline uint32_t run_used(const struct run *run)
{
    return atomic_load_explicit(&run->used, memory_order_relaxed);
}

/* A plain store on x86. It releases the run to run_is_all_remote, so it comes last. */
static inline uint32_t run_set_used(struct run *run, uint32_t used)
{
    atomic_store_explicit(&run->used, used, memory_order_release);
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

/* Every address in the run's chunks has a state. */
static inline atomic_uchar *run_state(const struct run *run, const void *address)
{
    return &run->states[run_number(run, address)];
}

/* The same product tells: its low half is below the reciprocal just for a multiple of the size (D.
 * Lemire, O. Kaser and N. Kurz, "Faster remainder by direct computation", 2019). */
static inline bool run_is_block_start(const struct run *run, const void *address)
{
    return (uint32_t)((uint64_t)offset_from(run->start, address) * run->reciprocal) <
           run->reciprocal;
}

static ALWAYS_INLINE bool run_is_live(const struct run *run, struct slot slot)
{
    return LIKELY(run_is_block_start(run, slot.block)) &&
           LIKELY(state_load(slot.state) == STATE_LIVE);
}

/* Aborts unless the program holds `block`. Returns its state. Any thread may call this. */
static ALWAYS_INLINE atomic_uchar *run_verify(const struct run *run, const void *block)
{
    atomic_uchar *state = run_state(run, block);
    if (UNLIKELY(!run_is_live(run, (struct slot){(void *)block, state})))
        alloc_run_refuse(run, block);
    return state;
}

/* Whether a block that is resized to `size` should stay in the run. */
static inline bool run_suits(const struct run *run, size_t size)
{
    return size <= run->size && 2 * max_size(size, BLOCK_ALIGN) >= run->size;
}

/* Frees a block but for the count in `used`. */
static ALWAYS_INLINE void slot_release(struct slot slot, unsigned char state)
{
    canary_write(slot.block);
    state_store(slot.state, state);
}

/* Takes the frees of other threads off `used`. Returns how many blocks can be had. */
static inline uint32_t run_collect(struct run *run)
{
    if (atomic_load_explicit(&run->remote, memory_order_relaxed) != 0)
        run_set_used(run, run_used(run) - atomic_exchange(&run->remote, 0));
    return run->capacity - run_used(run);
}

/* Whether other threads have freed every block in use. The owner must be kept from collecting. */
static inline bool run_is_all_remote(const struct run *run)
{
    uint32_t remote = atomic_load(&run->remote);
    return remote != 0 && remote == atomic_load(&run->used);
}

/* Replaces the remote word if it is `expected`. This is how a run passes between threads. */
static inline bool run_swap_remote(struct run *run, uint32_t expected, uint32_t desired)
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
