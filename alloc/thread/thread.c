#include "thread/thread.h"

#include <errno.h>

/* A run of each class, of which a thread may have touched little. */
#define LOCAL_PART_USED (SIZE_CLASSES * CHUNK_SIZE)

/*
 * glibc frees a few blocks after a detached thread's last destructor. If those were the thread's
 * first calls and made it a local, nothing would retire that.
 */
#define BARE_FREES 32

THREAD_LOCAL struct thread alloc_thread;

/* All per-thread arenas. Its lock is taken before a core's. */
static struct {
    struct lock lock;
    struct pool *pools;
    uint64_t last_id;
    pthread_key_t key; /* one for the library, since a process has few */
    atomic_bool has_key;
} registry = {.lock = LOCK_INITIALIZER};

/* Which of a pool's lists holds the calling thread's local. */
static size_t list_number(void)
{
    return (size_t)((uintptr_t)&alloc_thread * UINT64_C(0x9e3779b97f4a7c15) >>
                    (64 - LOCAL_LIST_BITS));
}

static void forget_maps(struct thread_heap *local)
{
    alloc_maps_forget(&local->maps);
}

static void on_unmap(void *pool)
{
    for_each_local(pool, forget_maps);
}

/* The caller holds the core's lock for this and the next. */
static struct thread_heap *create_local(struct pool *pool)
{
    size_t size = sizeof(struct thread_heap);
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        size += cache_capacity(i, pool->core->limit) * sizeof(struct slot);
    size = round_up(size, CACHE_LINE);
    struct thread_heap *local = alloc_core_take_internal(pool->core, size, CACHE_LINE);
    if (!local)
        return NULL;
    *local = (struct thread_heap){
        .until_tick = FREES_PER_TICK,
        .lock = LOCK_INITIALIZER,
        .pool = pool,
        .thread = &alloc_thread,
        .next = pool->locals[list_number()],
    };
    struct slot *bottom = local->slots;
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        struct slot *end = bottom + cache_capacity(i, pool->core->limit);
        local->caches[i] = (struct cache){bottom, bottom, end, end};
        bottom = end;
    }
    pool->core->part_used += LOCAL_PART_USED;
    pool->locals[list_number()] = local;
    pool->core->on_unmap = on_unmap;
    pool->core->context = pool;
    return local;
}

static void destroy_local(struct thread_heap *local)
{
    struct pool *pool = local->pool;
    alloc_local_give_up(local);
    struct thread_heap **link = &pool->locals[list_number()];
    while (*link != local)
        link = &(*link)->next;
    *link = local->next;
    pool->core->part_used -= LOCAL_PART_USED;
    pthread_mutex_destroy(&local->lock.mutex);
    alloc_core_give_internal(pool->core, local);
}

struct thread_heap *alloc_thread_find(const struct pool *pool)
{
    struct thread_heap *local = pool->locals[list_number()];
    while (local && local->thread != &alloc_thread)
        local = local->next;
    return local;
}

static void thread_end(void *unused)
{
    (void)unused;
    alloc_thread = (struct thread){.ended = true};
    lock_acquire(&registry.lock);
    for (struct pool *pool = registry.pools; pool; pool = pool->next) {
        lock_acquire(&pool->core->lock);
        struct thread_heap *local = alloc_thread_find(pool);
        if (local)
            destroy_local(local);
        lock_release(&pool->core->lock);
    }
    lock_release(&registry.lock);
}

/* A thread that ends after dlclose must not call code that is gone. */
__attribute__((destructor)) static void library_unload(void)
{
    if (atomic_exchange(&registry.has_key, false))
        pthread_key_delete(registry.key);
}

struct thread_heap *alloc_thread_attach(struct pool *pool)
{
    if (alloc_thread.ended)
        return NULL;
    lock_acquire(&pool->core->lock);
    struct thread_heap *local = alloc_thread_find(pool);
    if (!local)
        local = create_local(pool);
    core_unlock(pool->core);
    if (!local)
        return NULL;
    alloc_thread.slots[pool->id % THREAD_SLOTS] = (struct thread_slot){pool->id, local};

    /* Last, and with no lock held: past its 32nd key, glibc calls calloc here. */
    int saved = errno;
    if (atomic_load(&registry.has_key))
        pthread_setspecific(registry.key, &alloc_thread);
    errno = saved;
    return local;
}

struct thread_heap *alloc_thread_attach_to_free(struct pool *pool)
{
    if (alloc_thread.bare_frees == BARE_FREES)
        return alloc_thread_attach(pool);
    alloc_thread.bare_frees++;
    return NULL;
}

bool alloc_thread_register(struct pool *pool)
{
    lock_acquire(&registry.lock);
    bool has_key =
        atomic_load(&registry.has_key) || pthread_key_create(&registry.key, thread_end) == 0;
    if (has_key) {
        if (registry.last_id == 0)
            alloc_size_classes_init();
        atomic_store(&registry.has_key, true);
        pool->id = ++registry.last_id;
        pool->next = registry.pools;
        if (pool->next)
            pool->next->prev = pool;
        registry.pools = pool;
    }
    lock_release(&registry.lock);
    return has_key;
}

void alloc_thread_unregister(struct pool *pool)
{
    lock_acquire(&registry.lock);
    *(pool->prev ? &pool->prev->next : &registry.pools) = pool->next;
    if (pool->next)
        pool->next->prev = pool->prev;
    lock_release(&registry.lock);
}

void alloc_thread_forget(struct pool *pool)
{
    lock_acquire(&registry.lock);
    pool->id = ++registry.last_id;
    lock_release(&registry.lock);
}

void alloc_thread_freeze(struct pool *pool)
{
    lock_freeze(&registry.lock);
    lock_freeze(&pool->core->lock);
}

void alloc_thread_thaw(struct pool *pool)
{
    lock_thaw(&pool->core->lock);
    lock_thaw(&registry.lock);
}

void alloc_thread_forget_others(struct pool *pool)
{
    struct thread_heap *local = alloc_thread_find(pool);
    memset(pool->locals, 0, sizeof pool->locals);
    pool->locals[list_number()] = local;
    if (local)
        local->next = NULL;
}
