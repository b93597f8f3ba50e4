/* The awkward moments in the life of a process and its threads. */
#include "scenario.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/prctl.h>

/* ---- Before main and after it */

static char *early_block;
static char *late_block;
static bool fork_handlers_allocate;

static void fork_handler(void)
{
    if (fork_handlers_allocate)
        churn();
}

static void before_constructors(int argc, char **argv, char **environment)
{
    (void)environment;
    if (argc < 2 || strncmp(argv[1], "life/", strlen("life/")) != 0)
        return;
    /* If these are older than the allocator's handlers, they run while it holds its locks. */
    CHECK(pthread_atfork(fork_handler, fork_handler, fork_handler) == 0);
    churn();
    early_block = new_filled(100);
}

static void (*const preinit)(int, char **, char **)
    __attribute__((section(".preinit_array"), used)) = before_constructors;

__attribute__((destructor(101))) static void after_other_destructors(void)
{
    if (late_block) {
        free(late_block);
        churn();
    }
}

static void test_start_and_exit(void)
{
    CHECK(early_block && is_all(early_block, 100, 'x'));
    late_block = early_block;
    CHECK(atexit(churn) == 0);
}

/* ---- Threads */

static pthread_key_t key;
static atomic_int destructor_calls;

/* Sets its key again, and so is called in every round, after the allocator's own destructor. */
static void persistent_destructor(void *block)
{
    static _Thread_local int round;
    free(block);
    churn();
    destructor_calls++;
    if (++round < PTHREAD_DESTRUCTOR_ITERATIONS)
        pthread_setspecific(key, new_filled(100));
}

static void *set_key(void *block)
{
    CHECK(pthread_setspecific(key, block ? block : new_filled(100)) == 0);
    return NULL;
}

static void *work_briefly(void *inherited)
{
    free(inherited);
    churn();
    return new_filled(300);
}

/* Runs threads one after another, each with what the last returned. */
static void check_no_growth(void *(*body)(void *), int threads)
{
    void *block = NULL;
    size_t settled = 0;
    size_t mapped = 0;
    for (int i = 0; i < threads; i++) {
        block = in_thread(body, block);
        if (i == 100) {
            settled = resident();
            mapped = process_status("VmSize:");
        }
    }
    free(block);
    CHECK_BELOW(resident(), settled + MIB);
    CHECK_BELOW(process_status("VmSize:") * KIB, mapped * KIB + 4 * MIB);
}

static void test_thread_destructors(void)
{
    CHECK(pthread_key_create(&key, persistent_destructor) == 0);
    in_thread(set_key, new_filled(100)); /* its first call comes from the destructor */
    CHECK(destructor_calls == PTHREAD_DESTRUCTOR_ITERATIONS);
    check_no_growth(set_key, 1000);
}

static void *set_key_first(void *unused)
{
    CHECK(pthread_setspecific(key, &key) == 0);
    churn();
    return unused;
}

/* Past the first 32 keys, a thread's first allocation may come from within pthread_setspecific. */
static void test_many_keys(void)
{
    for (int i = 0; i < 40; i++)
        CHECK(pthread_key_create(&key, NULL) == 0);
    check_no_growth(set_key_first, 1000);
}

static void test_short_lived_threads(void)
{
    check_no_growth(work_briefly, 10000);
}

static void *meet(void *barrier)
{
    pthread_barrier_wait(barrier);
    return NULL;
}

/*
 * After its destructors, a detached thread frees what belonged to the stacks of earlier ones. With
 * stacks of many sizes, few threads have the address of one before.
 */
static void test_detached_threads(void)
{
    enum { TOGETHER = 20, ROUNDS = 500 };
    static pthread_barrier_t barrier;
    pthread_attr_t attributes;
    CHECK(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) == 0); /* or the cached stacks would count */
    CHECK(pthread_barrier_init(&barrier, NULL, TOGETHER + 1) == 0);
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0);
    size_t before = resident();
    for (size_t i = 1; i <= (size_t)TOGETHER * ROUNDS; i++) {
        pthread_t thread;
        CHECK(pthread_attr_setstacksize(&attributes, 4 * MIB + i * 769 % 1999 * 4 * KIB) == 0);
        CHECK(pthread_create(&thread, &attributes, meet, &barrier) == 0);
        if (i % TOGETHER == 0)
            meet(&barrier);
    }
    CHECK_BELOW(resident(), before + 8 * MIB);
}

enum { BEQUEST = 2000 };

static size_t bequest_size(size_t i)
{
    return i % 100 == 0 ? 50000 : 1 + i % 700;
}

static void *bequeath(void *list)
{
    char **blocks = list;
    for (size_t i = 0; i < BEQUEST; i++)
        blocks[i] = memset(new_block(bequest_size(i)), (int)(i % 256), bequest_size(i));
    return NULL;
}

static void *inherit(void *list)
{
    char **blocks = list;
    for (size_t i = 0; i < BEQUEST; i++) {
        char *block = i % 3 == 0 ? realloc(blocks[i], 2 * bequest_size(i)) : blocks[i];
        CHECK(block && is_all(block, bequest_size(i), (int)(i % 256)));
        free(block);
    }
    return NULL;
}

static void test_blocks_of_a_dead_thread(void)
{
    static char *blocks[BEQUEST];
    size_t before = resident();
    for (int round = 0; round < 40; round++) {
        in_thread(bequeath, blocks);
        if (round % 2 == 0)
            inherit(blocks);
        else
            in_thread(inherit, blocks);
    }
    CHECK_BELOW(resident(), before + 16 * MIB);
}

static pthread_barrier_t all_started;

static void *hold_a_block(void *unused)
{
    char *block = new_filled(40);
    pthread_barrier_wait(&all_started);
    CHECK(is_all(block, 40, 'x'));
    free(block);
    return unused;
}

/* Far more threads than lists of them: each finds and ends its own. */
static void gather_a_crowd(void)
{
    pthread_t threads[500];
    pthread_barrier_init(&all_started, NULL, COUNT(threads));
    for (size_t i = 0; i < COUNT(threads); i++)
        threads[i] = start_thread(hold_a_block, NULL);
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
    pthread_barrier_destroy(&all_started);
}

static void test_crowd(void)
{
    gather_a_crowd();
    malloc_trim(0);
    CHECK_BELOW(resident(), 12 * MIB + 500 * page_size());
}

/* ---- fork */

static atomic_bool stop;
static _Atomic(char *) mailboxes[64];

/* Frees a block that another thread may have allocated, and leaves one in its place. */
static void trade(size_t turn)
{
    free(atomic_exchange(&mailboxes[turn % COUNT(mailboxes)], new_block(1 + turn * 7919 % 30000)));
}

static void *keep_allocating(void *unused)
{
    for (size_t turn = 0; !stop; turn++)
        trade(turn);
    return unused;
}

static void *keep_starting_threads(void *unused)
{
    while (!stop)
        free(in_thread(work_briefly, NULL));
    return unused;
}

/* glibc allocates while it holds the locks of its streams, which fork takes too. */
static void *keep_using_streams(void *unused)
{
    while (!stop) {
        FILE *stream = fopen("/proc/self/status", "r");
        CHECK(stream && fgetc(stream) != EOF && fflush(NULL) == 0 && fclose(stream) == 0);
    }
    return unused;
}

static _Noreturn void be_the_child(void)
{
    alarm(20); /* a deadlocked child must not outlive the test */
    for (size_t turn = 0; turn < 4 * COUNT(mailboxes); turn++)
        trade(turn);
    free(in_thread(work_briefly, new_block(100)));
    malloc_trim(0);
    _exit(0);
}

static void test_fork(void)
{
    pthread_t threads[] = {
        start_thread(keep_allocating, NULL),
        start_thread(keep_allocating, NULL),
        start_thread(keep_starting_threads, NULL),
        start_thread(keep_using_streams, NULL),
    };
    for (int i = 0; i < 12; i++) {
        pid_t child = fork();
        if (child == 0)
            be_the_child();
        CHECK(wait_for(child) == 0);
    }
    stop = true;
    for (size_t i = 0; i < COUNT(threads); i++)
        join_thread(threads[i]);
}

static void test_fork_handlers(void)
{
    CHECK(pthread_atfork(fork_handler, fork_handler, fork_handler) == 0);
    fork_handlers_allocate = true;
    test_fork();
}

static atomic_bool reading, forking;

/* Called with the stream locked. The pauses let the flusher, and then the fork, get stuck. */
static ssize_t read_and_allocate(void *cookie, char *buffer, size_t size)
{
    (void)cookie;
    reading = true;
    while (!forking)
        usleep(1000);
    usleep(50 * 1000);
    free(new_block(MIB));
    memset(buffer, 'x', size);
    return (ssize_t)size;
}

static void *read_a_byte(void *stream)
{
    CHECK(fgetc(stream) == 'x');
    return NULL;
}

static void *flush_all(void *unused)
{
    CHECK(fflush(NULL) == 0);
    return unused;
}

static void test_fork_during_a_flush(void)
{
    alarm(10);
    FILE *stream = fopencookie(NULL, "r", (cookie_io_functions_t){.read = read_and_allocate});
    CHECK(stream);
    pthread_t reader = start_thread(read_a_byte, stream);
    while (!reading)
        usleep(1000);
    pthread_t flusher = start_thread(flush_all, NULL);
    usleep(50 * 1000);
    forking = true;
    pid_t child = fork();
    if (child == 0) {
        alarm(10);
        in_thread(flush_all, NULL);
        _exit(0);
    }
    CHECK(wait_for(child) == 0);
    join_thread(reader);
    join_thread(flusher);
    in_thread(flush_all, NULL);
    CHECK(fclose(stream) == 0);
}

/* ---- dlopen */

static void *load_and_unload(void *inherited)
{
    CHECK(!dlopen("./no such library.so", RTLD_NOW) && dlerror());
    void *plugin = dlopen("./plugin.so", RTLD_NOW);
    CHECK(plugin);
    char *(*greet)(void) = (char *(*)(void))dlsym(plugin, "greet");
    CHECK(greet);
    char *greeting = greet();
    CHECK(dlclose(plugin) == 0 && strcmp(greeting, "hello") == 0);
    free(inherited);
    return greeting;
}

static void test_dlopen(void)
{
    free(load_and_unload(NULL));
    check_no_growth(load_and_unload, 300);
}

const struct scenario life_scenarios[] = {
    {"life/start_and_exit", test_start_and_exit},
    {"life/thread_destructors", test_thread_destructors},
    {"life/blocks_of_a_dead_thread", test_blocks_of_a_dead_thread},
    {"life/fork", test_fork},
    {"life/fork_handlers", test_fork_handlers},
    {"life/fork_during_a_flush", test_fork_during_a_flush},
    {"dynamic/dlopen", test_dlopen},
    {"memory/short_lived_threads", test_short_lived_threads},
    {"memory/many_keys", test_many_keys},
    {"memory/detached_threads", test_detached_threads},
    {"memory/crowd", test_crowd},
    {NULL, NULL},
};
