#include "base/thread.h"

#include "base/lock.h"
#include "base/os.h"

#include <errno.h>
#include <pthread.h>

/* Most programs have no more threads than the static records, and so map none. */
enum { STATIC_RECORDS = 32 };
#define MAPPED_BYTES (64 * KIB)

THREAD_LOCAL struct thread_locals alloc_locals;
struct lock alloc_registry_lock;

static struct thread static_records[STATIC_RECORDS];

static struct {
    _Atomic(struct thread *) all;
    struct thread *free;
    struct thread *unused; /* the next of `unused_count` that no thread has had yet */
    size_t unused_count;
    size_t count;
    pthread_key_t key;
    enum { KEY_NONE, KEY_READY, KEY_DELETED } key_state;
} registry;

struct thread *alloc_threads(void)
{
    return registry.all;
}

void alloc_thread_on_exit(struct thread *thread, struct thread_exit *exit)
{
    exit->next = thread->exits;
    exit->link = &thread->exits;
    if (exit->next)
        exit->next->link = &exit->next;
    thread->exits = exit;
}

void alloc_thread_cancel_exit(struct thread_exit *exit)
{
    *exit->link = exit->next;
    if (exit->next)
        exit->next->link = exit->link;
    exit->link = NULL;
}

/* Later destructors may still call liballoc, and are served as a thread without a record. */
static void end_thread(void *record)
{
    struct thread *self = record;
    lock_acquire(&alloc_registry_lock);
    for (struct thread_exit *exit; (exit = self->exits);) {
        alloc_thread_cancel_exit(exit);
        exit->run(exit);
    }
    lock_release(&alloc_registry_lock); /* which still uses the record */

    alloc_locals = (struct thread_locals){.ended = true};
    lock_acquire(&alloc_registry_lock);
    self->next_free = registry.free;
    registry.free = self;
    lock_release(&alloc_registry_lock);
}

static bool find_unused(bool may_map)
{
    if (registry.count == 0) {
        registry.unused = static_records;
        registry.unused_count = STATIC_RECORDS;
    } else if (registry.unused_count == 0 && may_map) {
        registry.unused = alloc_os_map(MAPPED_BYTES);
        registry.unused_count = registry.unused ? MAPPED_BYTES / sizeof(struct thread) : 0;
    }
    return registry.unused_count > 0;
}

static struct thread *take_record(bool may_map)
{
    struct thread *record = registry.free;
    if (record) {
        registry.free = record->next_free;
        return record;
    }
    if (!find_unused(may_map))
        return NULL;
    registry.unused_count--;
    record = registry.unused++;
    record->bias_key = (uintptr_t)record;
    record->number = registry.count++;
    record->next = registry.all;
    registry.all = record;
    return record;
}

struct thread *alloc_thread_start(bool may_map)
{
    if (alloc_locals.ended)
        return NULL;
    lock_acquire(&alloc_registry_lock);
    if (registry.key_state == KEY_NONE && pthread_key_create(&registry.key, end_thread) == 0)
        registry.key_state = KEY_READY;
    struct thread *self = registry.key_state == KEY_READY ? take_record(may_map) : NULL;
    lock_release(&alloc_registry_lock);
    if (!self)
        return NULL;

    /* Last, and with no lock held: past its 32nd key, glibc calls calloc here. */
    int saved = errno;
    alloc_locals.self = self;
    if (pthread_setspecific(registry.key, self) != 0)
        end_thread(self);
    errno = saved;
    return alloc_locals.self;
}

void alloc_thread_stop_watching(void)
{
    lock_acquire(&alloc_registry_lock);
    if (registry.key_state == KEY_READY)
        pthread_key_delete(registry.key);
    registry.key_state = KEY_DELETED;
    lock_release(&alloc_registry_lock);
}
