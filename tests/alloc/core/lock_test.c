/* Each call that reaches the core waits for its lock. A stress test sees a missing one by luck. */
#include "arena/arena.h"
#include "fixture.h"

#include <sched.h>
#include <unistd.h>

enum call { MALLOC, FREE, REALLOC, MEASURE, STATS, CHECK, TRIM, OWNS, CALLS };

struct caller {
    alloc_arena *arena;
    void *block;
    enum call call;
    _Atomic pid_t id;
    atomic_bool returned;
};

static void *make_call(void *argument)
{
    struct caller *caller = argument;
    alloc_arena *arena = caller->arena;
    caller->id = gettid();
    switch (caller->call) {
    case MALLOC:
        alloc_malloc(arena, 1);
        break;
    case FREE:
        alloc_free(arena, caller->block);
        break;
    case REALLOC:
        alloc_realloc(arena, caller->block, 1);
        break;
    case MEASURE:
        alloc_usable_size(arena, caller->block);
        break;
    case STATS:
        alloc_arena_stats(arena);
        break;
    case CHECK:
        alloc_arena_check(arena);
        break;
    case TRIM:
        alloc_arena_trim(arena);
        break;
    default:
        alloc_arena_owns(arena, caller);
    }
    caller->returned = true;
    return NULL;
}

Test(lock, every_call_waits_for_it)
{
    static const unsigned modes[] = {0, ALLOC_PER_THREAD, ALLOC_DEBUG};
    for (size_t i = 0; i < COUNT(modes); i++) {
        for (enum call call = MALLOC; call < CALLS; call++) {
            alloc_arena *arena = new_arena(0, modes[i]);
            struct caller caller = {.arena = arena, .block = new_block(arena, 40000), .call = call};
            alloc_bias_acquire_unbiased(&arena->core.lock, true);
            pthread_t thread = start_thread(make_call, &caller);
            while (!caller.returned && !is_asleep(caller.id))
                sched_yield();
            cr_expect(!caller.returned, "flags %u, call %d", modes[i], call);
            alloc_lock_release(&arena->core.lock.plain);
            join_thread(thread);
            alloc_arena_destroy(arena);
        }
    }
}
