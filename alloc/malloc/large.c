#include "malloc/large.h"

#include "core/huge.h"

#include <errno.h>
#include <sched.h>

/* More threads than this share shards. Each keeps a few MiB of free pages. */
enum { MOST_SHARDS = 32, SHARDS_PER_CPU = 2 };

/* A core is mostly empty if it uses less than this share of the free pages that it keeps. One whose
 * use merely swings must not count, or two such cores would keep taking each other's pages away. */
enum { MOSTLY_EMPTY_SHARE = 8 };

/* A hash table from an address's section to the core that last had a block there, which a free asks
 * first. 0 is the arena's. */
enum { GUESSES = 4096 };
static atomic_uchar guesses[GUESSES];

static struct shard {
    _Alignas(CACHE_LINE) struct core core;
    struct pages pages;
} shards[MOST_SHARDS];

static alloc_arena *small_blocks;
static size_t shard_limit;
static atomic_size_t shards_used;
static THREAD_LOCAL struct core *own_shard;

static atomic_uchar *guess_for(const void *address)
{
    return &guesses[(uintptr_t)address / SECTION_SIZE % GUESSES];
}

struct core *alloc_process_core(size_t index)
{
    if (index == 0)
        return &small_blocks->core;
    return index <= shards_used ? &shards[index - 1].core : NULL;
}

/*
 * A core that nobody calls must still give its pages back in time, so each one's clock drives all.
 * And as one grows, those that are mostly empty keep that much less for reuse: the program has
 * turned to other sizes.
 */
static void tick_all(size_t growth)
{
    static atomic_uint ticked_at;
    static atomic_size_t grown;
    if (growth > 0 && atomic_fetch_add(&grown, growth) + growth >= SECTION_SIZE)
        growth = atomic_exchange(&grown, 0);
    else if (is_time_to_tick(&ticked_at))
        growth = 0;
    else
        return;
    struct core *core;
    for (size_t i = 0; (core = alloc_process_core(i)); i++) {
        core_lock(core);
        if (core->in_use < core->pages->to_keep / MOSTLY_EMPTY_SHARE)
            pages_keep_less(core->pages, growth);
        alloc_core_unlock_and_purge(core);
    }
}

/* Asked as the process starts, before the program can have pinned a thread to one processor. */
static size_t count_shards(void)
{
    cpu_set_t cpus;
    int saved = errno;
    size_t count =
        sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? (size_t)CPU_COUNT(&cpus) : MOST_SHARDS;
    errno = saved;
    return min_size(SHARDS_PER_CPU * count, MOST_SHARDS);
}

static void set_up_core(struct core *core)
{
    core->indexes_at_once = true; /* so that no free holds the lock while the tables catch up */
    core_pages(core)->on_tick = tick_all;
}

void alloc_large_start(alloc_arena *arena)
{
    small_blocks = arena;
    shard_limit = count_shards();
    set_up_core(&arena->core);
}

/* Threads take the shards in turn, as they first need one. */
static NEVER_INLINE struct core *choose_shard(void)
{
    static struct lock lock;
    static size_t turn;
    lock_acquire(&lock);
    size_t index = turn++ % shard_limit;
    struct shard *shard = &shards[index];
    if (index == shards_used) {
        shard->core.pages = &shard->pages;
        shard->core.huge_pages = small_blocks->core.huge_pages;
        set_up_core(&shard->core);
        shards_used++;
    }
    lock_release(&lock);
    return own_shard = &shard->core;
}

void alloc_large_make_room(void)
{
    alloc_make_room(small_blocks);
    struct core *core;
    for (size_t i = 0; (core = alloc_process_core(i)); i++) {
        core_lock(core);
        alloc_core_shrink_all(core);
        core_unlock(core);
    }
}

static ALWAYS_INLINE void *take_from(struct core *core, size_t size, size_t alignment,
                                     enum usage_hint hint, struct extent *zeros)
{
    lock_acquire(&core->lock.plain);
    void *block = alloc_core_take(core, size, alignment, hint, zeros);
    core_unlock(core);
    unsigned char index = (unsigned char)((struct shard *)core - shards + 1);
    if (block && atomic_load_explicit(guess_for(block), memory_order_relaxed) != index)
        atomic_store_explicit(guess_for(block), index, memory_order_relaxed);
    return block;
}

void *alloc_large_take(size_t size, size_t alignment, enum usage_hint hint, struct extent *zeros)
{
    void *block =
        take_from(LIKELY(own_shard) ? own_shard : choose_shard(), size, alignment, hint, zeros);
    if (LIKELY(block))
        return block;
    alloc_large_make_room();
    for (size_t i = 0; i < shards_used && !block; i++)
        block = take_from(&shards[i].core, size, alignment, hint, zeros);
    return block;
}

static ALWAYS_INLINE bool lock_if_owner(struct core *core, const void *address)
{
    lock_acquire(&core->lock.plain);
    if (core_find_region(core, address))
        return true;
    lock_release(&core->lock.plain);
    return false;
}

struct core *alloc_large_lock_owner(const void *address)
{
    size_t index = atomic_load_explicit(guess_for(address), memory_order_relaxed);
    struct core *core = alloc_process_core(index);
    if (LIKELY(core && lock_if_owner(core, address)))
        return core;
    for (index = 0; (core = alloc_process_core(index)); index++) {
        if (lock_if_owner(core, address)) {
            atomic_store_explicit(guess_for(address), (unsigned char)index, memory_order_relaxed);
            return core;
        }
    }
    alloc_huge_refuse(address);
}
