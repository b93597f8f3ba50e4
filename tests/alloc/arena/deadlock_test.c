/* The program's own code may run while liballoc holds a lock: in a walk, and around a fork. */
#include "arena/arena.h"
#include "base/os.h"
#include "fixture.h"

#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

/* Long enough for another thread to reach its wait. A shorter one could only hide a fault. */
enum { HEAD_START_MICROSECONDS = 50000 };

enum { SECONDS_UNTIL_HUNG = 30 };

static void fork_and_wait(void)
{
    pid_t child = fork();
    if (child == 0)
        _exit(0);
    int status = -1;
    require(waitpid(child, &status, 0) == child && status == 0);
}

static struct {
    alloc_arena *walked, *other;
    sem_t ready, go;
    bool visited;
} scene;

static void set_scene(void)
{
    sem_init(&scene.ready, 0, 0);
    sem_init(&scene.go, 0, 0);
}

TestSuite(deadlock, .init = set_scene, .timeout = 2 * SECONDS_UNTIL_HUNG);

static void pause_until_told(void)
{
    sem_post(&scene.ready);
    sem_wait(&scene.go);
}

static void *end_during_walk(void *unused)
{
    earn_runs(scene.walked, 64);
    pause_until_told();
    return unused;
}

static void use_other_arena_and_fork(void *block, size_t size, int in_use, void *context)
{
    (void)block, (void)size, (void)in_use, (void)context;
    if (scene.visited)
        return;
    scene.visited = true;
    sem_post(&scene.go);
    alloc_os_sleep(HEAD_START_MICROSECONDS);
    earn_runs(scene.other, 64);
    fork_and_wait();
}

Test(deadlock, a_visitor_goes_on_while_a_thread_ends)
{
    scene.walked = new_arena(0, ALLOC_PER_THREAD);
    scene.other = new_arena(0, ALLOC_PER_THREAD);
    pthread_t thread = start_thread(end_during_walk, NULL);
    sem_wait(&scene.ready);
    alloc_arena_walk(scene.walked, use_other_arena_and_fork, NULL);
    join_thread(thread);
    cr_expect(arena_table(scene.other));
    cr_expect_eq(arena_pool(scene.walked)->threads, 0);
    finish(scene.walked);
    finish(scene.other);
}

/* Fork handlers that are older than liballoc's, as a program's are to a plug-in's. */
static void (*just_before_fork)(void), (*first_in_child)(void);

static void older_prepare_handler(void)
{
    if (just_before_fork)
        just_before_fork();
}

static void older_child_handler(void)
{
    if (first_in_child)
        first_in_child();
}

static void register_handlers(void)
{
    pthread_atfork(older_prepare_handler, NULL, older_child_handler);
}
__attribute__((used,
               section(".init_array.00100"))) static void (*const early)(void) = register_handlers;

static void let_thread_take_a_step(void)
{
    sem_post(&scene.go);
    sem_wait(&scene.ready);
}

static void *allocate_when_told(void *unused)
{
    sem_wait(&scene.go);
    alloc_free(scene.other, new_block(scene.other, 64));
    sem_post(&scene.ready);
    return unused;
}

/* As a handler that takes a mutex whose holder is about to allocate. */
Test(deadlock, an_older_fork_handler_waits_for_a_thread_that_allocates)
{
    scene.other = new_arena(0, 0);
    just_before_fork = let_thread_take_a_step;
    pthread_t thread = start_thread(allocate_when_told, NULL);
    fork_and_wait();
    join_thread(thread);
    finish(scene.other);
}

static void use_arena(void)
{
    alarm(SECONDS_UNTIL_HUNG);
    earn_runs(scene.other, 64);
    alloc_free(scene.other, new_block(scene.other, MIB));
}

/* The thread has paused, and is gone by the time that the handler uses the arena. */
static void fork_with_older_child_handler(pthread_t thread)
{
    sem_wait(&scene.ready);
    first_in_child = use_arena;
    fork_and_wait();
    sem_post(&scene.go);
    join_thread(thread);
    finish(scene.other);
}

static void pause_once(void *block, size_t size, int in_use, void *context)
{
    (void)block, (void)size, (void)in_use, (void)context;
    if (!scene.visited)
        pause_until_told();
    scene.visited = true;
}

static void *walk_slowly(void *unused)
{
    alloc_arena_walk(scene.other, pause_once, NULL);
    return unused;
}

TestBothModes(deadlock, an_older_child_handler_uses_an_arena_that_was_locked)
{
    scene.other = new_arena(0, mode);
    fork_with_older_child_handler(start_thread(walk_slowly, NULL));
}

/* Stops in the middle of bias_try_enter, before it has seen that a fork is under way. */
static void *try_bias_slowly(void *unused)
{
    scene.other = new_arena(0, 0);
    pause_until_told();
    alloc_locals.self->holding = &scene.other->core.lock;
    pause_until_told();
    bias_leave(alloc_locals.self);
    return unused;
}

Test(deadlock, an_older_child_handler_uses_an_arena_whose_owner_was_entering)
{
    just_before_fork = let_thread_take_a_step;
    fork_with_older_child_handler(start_thread(try_bias_slowly, NULL));
}
