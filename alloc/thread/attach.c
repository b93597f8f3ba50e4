#include "thread/attach.h"

#include "base/walk.h"

#include <string.h>

/* Whether the pool's table has an entry for the thread, if need be in a larger one. */
static bool make_room(struct pool *pool, size_t number)
{
    struct heap_table *old = pool->table;
    if (old && number < old->count)
        return true;
    size_t count = 2 * number + 4;
    size_t bytes = sizeof *old + count * sizeof(struct thread_heap *);
    struct heap_table *table = alloc_pool_take_bookkeeping(pool->core, bytes);
    if (!table)
        return false;
    memset(table, 0, bytes);
    table->pool = pool;
    table->outgrown = old;
    table->count = count;
    if (old)
        memcpy(table->heaps, old->heaps, old->count * sizeof(struct thread_heap *));
    pool->table = table;
    return true;
}

/* As its thread ends, under the registry's lock: orphans a heap's runs, and frees the heap. */
static void retire(struct thread_exit *exit)
{
    struct thread_heap *heap =
        (struct thread_heap *)((char *)exit - offsetof(struct thread_heap, exit));
    struct pool *pool = heap->pool;
    if (alloc_walk_is_in_the_way(&pool->core->lock)) {
        alloc_thread_on_exit(alloc_locals.self, exit); /* unless the arena goes meanwhile */
        alloc_walk_give_way();
        return;
    }
    if (heap->pinned_at)
        *heap->pinned_at = NULL;
    core_lock(pool->core);
    pool->table->heaps[alloc_locals.self->number] = NULL;
    pool->threads--;
    alloc_thread_heap_give_up(heap);
    alloc_thread_heap_destroy(heap);
    core_unlock(pool->core);
}

/* With the registry's lock and the core's. */
static struct thread_heap *attach(struct thread *self, struct core *core, shared_table *table)
{
    const struct heap_table *known = *table;
    struct pool *pool = known ? known->pool : alloc_pool_create(core);
    if (!pool)
        return NULL;
    if (!make_room(pool, self->number)) {
        if (!known)
            alloc_pool_destroy(pool);
        return NULL;
    }
    *table = pool->table;
    struct thread_heap *heap = alloc_thread_heap_create(pool);
    if (!heap)
        return NULL;
    pool->table->heaps[self->number] = heap;
    pool->threads++;
    heap->exit.run = retire;
    alloc_thread_on_exit(self, &heap->exit);
    return heap;
}

struct thread_heap *alloc_attach(struct core *core, shared_table *table)
{
    struct thread *self = thread_self(core->pages != NULL);
    if (!self)
        return NULL;
    struct thread_heap *heap = table_own_heap(*table); /* starting the thread may have allocated */
    if (heap)
        return heap;
    lock_acquire(&alloc_registry_lock);
    while (alloc_walk_is_in_the_way(&core->lock))
        alloc_walk_give_way();
    alloc_size_classes_init();
    core_lock(core);
    heap = attach(self, core, table);
    core_unlock(core);
    lock_release(&alloc_registry_lock);
    return heap;
}

void alloc_detach_all(shared_table *table)
{
    const struct heap_table *heaps = *table;
    for (size_t i = 0; i < heaps->count; i++) {
        if (heaps->heaps[i]) {
            alloc_thread_cancel_exit(&heaps->heaps[i]->exit);
            alloc_thread_heap_destroy(heaps->heaps[i]);
        }
    }
    alloc_pool_destroy(heaps->pool);
    *table = NULL;
}
