/* The biased lock, also where the kernel refuses the calls that revoke a bias. */
#include "arena/arena.h"
#include "fixture.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static void need_membarrier(void)
{
    if (!barrier_is_cheap())
        cr_skip_test("the kernel does not offer membarrier");
}

/* For the calling thread, and those that it starts. */
static void refuse(unsigned call)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {COUNT(rules), rules};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0)
        cr_skip_test("the kernel does not offer seccomp");
}

/* Revocation under load */

static struct {
    struct biased_lock lock;
    volatile size_t count; /* under the lock */
    size_t rounds;
    sem_t biased;
    atomic_bool wants_bias, done;
} contest;

/* Slowly, so that a count is lost if two threads are inside. */
static void count_under_lock(void)
{
    bias_acquire(&contest.lock);
    size_t count = contest.count;
    for (volatile int i = 0; i < 20; i++)
        continue;
    contest.count = count + 1;
    bias_release(&contest.lock);
}

static void *revoke_again_and_again(void *unused)
{
    cpu_set_t before;
    cpu_set_t after;
    require(sched_getaffinity(0, sizeof before, &before) == 0);
    for (size_t i = 0; i < contest.rounds; i++) {
        contest.wants_bias = true;
        sem_wait(&contest.biased);
        errno = EDOM;
        count_under_lock();
        require(errno == EDOM);
    }
    contest.done = true;
    require(sched_getaffinity(0, sizeof after, &after) == 0 && CPU_EQUAL(&before, &after));
    return unused;
}

/* The owner takes its bias back at once, where it would otherwise have to earn it. */
static void contend(size_t rounds)
{
    struct thread *self = thread_self(true);
    contest.rounds = rounds;
    sem_init(&contest.biased, 0, 0);
    pthread_t revoker = start_thread(revoke_again_and_again, NULL);
    size_t own = 0;
    for (; !contest.done; own++) {
        count_under_lock();
        if (atomic_load_explicit(&contest.wants_bias, memory_order_relaxed)) {
            contest.wants_bias = false;
            lock_acquire(&contest.lock.plain);
            contest.lock.owner = (uintptr_t)self;
            lock_release(&contest.lock.plain);
            sem_post(&contest.biased);
        }
    }
    join_thread(revoker);
    cr_assert_eq(contest.count, own + rounds);
    cr_assert_eq(contest.lock.owner, 0);
}

Test(bias, revocation_under_load_lets_one_thread_in)
{
    need_membarrier();
    contend(500);
}

/* Arenas */

static void *churn(void *arena)
{
    unsigned char byte = (unsigned char)gettid();
    for (int i = 0; i < 20000; i++) {
        char *block = memset(new_block(arena, 40), byte, 40);
        alloc_free(arena, new_block(arena, 100));
        require(is_filled(block, 40, byte));
        alloc_free(arena, block);
    }
    return NULL;
}

/* The calls alone at the end are enough to earn a bias, if there is one to be had. */
static void share_and_finish(alloc_arena *arena, bool earns_bias)
{
    pthread_t thread = start_thread(churn, arena);
    churn(arena);
    join_thread(thread);
    churn(arena);
    cr_assert_eq(bias_is_own(&arena->core.lock), earns_bias);
    finish(arena);
}

Test(bias, is_earned_again_after_a_revocation)
{
    need_membarrier();
    share_and_finish(new_arena(0, 0), true);
}

Test(bias, is_never_given_where_membarrier_is_refused)
{
    refuse(SYS_membarrier);
    alloc_arena *arena = new_arena(0, 0);
    cr_assert_eq(arena->core.lock.owner, 0);
    share_and_finish(arena, false);
}

static void outlive_refusal(bool of_affinity_too)
{
    need_membarrier();
    alloc_arena *arena = new_arena(0, 0);
    cr_assert(bias_is_own(&arena->core.lock));
    refuse(SYS_membarrier);
    if (of_affinity_too)
        refuse(SYS_sched_setaffinity);
    share_and_finish(arena, false);
    contend(10);
}

Test(bias, is_revoked_where_membarrier_is_refused_later)
{
    outlive_refusal(false);
}

Test(bias, is_revoked_where_sched_setaffinity_is_refused_too)
{
    outlive_refusal(true);
}

static _Atomic pid_t waiter;
static atomic_bool waiter_returned;

static void *wait_for_block(void *arena)
{
    waiter = gettid();
    alloc_free(arena, new_block(arena, 1));
    waiter_returned = true;
    return NULL;
}

Test(bias, a_thread_that_waits_for_the_owner_sleeps)
{
    need_membarrier();
    alloc_arena *arena = new_arena(0, 0);
    struct biased_lock *lock = &arena->core.lock;
    require(bias_try_enter(lock, alloc_locals.self));
    pthread_t thread = start_thread(wait_for_block, arena);
    while (!waiter_returned && (lock->owner != 0 || !is_asleep(waiter)))
        sched_yield();
    cr_expect(!waiter_returned);
    bias_release(lock);
    join_thread(thread);
    finish(arena);
}

static void *use_and_destroy(void *arena)
{
    alloc_free(arena, new_block(arena, 1));
    alloc_arena_destroy(arena);
    return NULL;
}

static struct {
    alloc_arena *arena; /* NULL at the end */
    sem_t full, empty;
} tray;

static void *consume(void *unused)
{
    while (sem_wait(&tray.full) == 0 && tray.arena) {
        use_and_destroy(tray.arena);
        sem_post(&tray.empty);
    }
    return unused;
}

/* A membarrier is paid for each arena that has a bias when it is handed over. */
Test(bias, a_thread_that_hands_its_arenas_over_stops_biasing_them)
{
    need_membarrier();
    sem_init(&tray.full, 0, 0);
    sem_init(&tray.empty, 0, 0);
    pthread_t thread = start_thread(consume, NULL);
    size_t biased = 0;
    for (int i = 0; i < 2000; i++) {
        tray.arena = new_arena(0, 0);
        for (int j = 0; j < 100; j++)
            new_block(tray.arena, 10);
        biased += tray.arena->core.lock.owner != 0;
        sem_post(&tray.full);
        sem_wait(&tray.empty);
    }
    tray.arena = NULL;
    sem_post(&tray.full);
    join_thread(thread);
    cr_assert(biased > 0 && biased <= 20, "%zu revocations", biased);
}
