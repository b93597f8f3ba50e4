#include "thread.h"

#include <errno.h>

THREAD_LOCAL struct thread alloc_thread;

/* All per-thread arenas. Its lock is taken before a core's. */
static struct {
    struct lock lock;
    struct pool *pools;
    uint64_t last_id;
    pthread_key_t key; /* one for the library, since a process has few */
    atomic_bool has_key;
} registry = {.lock = LOCK_INITIALIZER};

struct local *alloc_thread_find(const struct pool *pool)
{
    struct local *local = pool->locals;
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
        struct local *local = alloc_thread_find(pool);
        if (local)
            alloc_local_destroy(local);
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

struct local *alloc_thread_attach(struct pool *pool)
{
    if (alloc_thread.ended)
        return NULL;
    lock_acquire(&pool->core->lock);
    struct local *local = alloc_thread_find(pool);
    if (!local)
        local = alloc_local_create(pool, &alloc_thread);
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

bool alloc_thread_enrol(struct pool *pool)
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

void alloc_thread_withdraw(struct pool *pool)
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
    pool->locals = alloc_thread_find(pool);
    if (pool->locals)
        pool->locals->next = NULL;
}
