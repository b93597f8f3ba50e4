/* The program's own code may run while liballoc holds a lock: in a walk, and around a fork. */
#include "arena/arena.h"
#include "base/os.h"
#include "fixture.h"

#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

/* Long enough for another thread to reach its wait. A shorter one could only hide a fault. */
enum { HEAD_START_MICROSECONDS = 50000 };

TestSuite(deadlock, .timeout = 60);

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

static void *end_during_walk(void *unused)
{
    earn_runs(scene.walked, 64);
    sem_post(&scene.ready);
    sem_wait(&scene.go);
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
    sem_init(&scene.ready, 0, 0);
    sem_init(&scene.go, 0, 0);
    pthread_t thread = start_thread(end_during_walk, NULL);
    sem_wait(&scene.ready);
    alloc_arena_walk(scene.walked, use_other_arena_and_fork, NULL);
    join_thread(thread);
    cr_expect(arena_table(scene.other));
    cr_expect_eq(arena_pool(scene.walked)->threads, 0);
    finish(scene.walked);
    finish(scene.other);
}

static void *allocate_when_told(void *unused)
{
    sem_wait(&scene.go);
    alloc_free(scene.other, new_block(scene.other, 64));
    sem_post(&scene.ready);
    return unused;
}

/* As a handler that takes a mutex whose holder is about to allocate. */
static void wait_for_allocation(void)
{
    if (scene.other && !scene.walked) {
        sem_post(&scene.go);
        sem_wait(&scene.ready);
    }
}

/* Before liballoc's constructor, so that the handler runs after liballoc's. */
static void register_handler(void)
{
    pthread_atfork(wait_for_allocation, NULL, NULL);
}
__attribute__((used,
               section(".init_array.00100"))) static void (*const early)(void) = register_handler;

Test(deadlock, an_older_fork_handler_waits_for_a_thread_that_allocates)
{
    sem_init(&scene.ready, 0, 0);
    sem_init(&scene.go, 0, 0);
    scene.other = new_arena(0, 0);
    pthread_t thread = start_thread(allocate_when_told, NULL);
    fork_and_wait();
    join_thread(thread);
    finish(scene.other);
}
