#include "measure.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MILLISECOND = 1000000, SHORTEST_BATCH = 2 * MILLISECOND, MOST_COUNT = 100000000 };

void report(const char *name, double value)
{
    if (printf("%s %.2f\n", name, value) < 0 || fflush(stdout) != 0)
        err(EXIT_FAILURE, "standard output");
}

size_t parse_count(const char *text)
{
    char *end = NULL;
    size_t count = strtoul(text, &end, 10);
    if (count == 0 || count > MOST_COUNT || *end)
        errx(2, "%s: not a count from 1 to %d", text, MOST_COUNT);
    return count;
}

/* ---- Threads and processes */

pthread_t start_thread(void *(*work)(void *), void *argument)
{
    pthread_t thread;
    int error = pthread_create(&thread, NULL, work, argument);
    if (error)
        errx(EXIT_FAILURE, "cannot start a thread: %s", strerror(error));
    return thread;
}

static void *idle(void *unused)
{
    pause();
    return unused;
}

void start_idle_thread(void)
{
    start_thread(idle, NULL);
}

void bind_to_cpu(size_t nth)
{
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0)
        err(EXIT_FAILURE, "sched_getaffinity");
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (!CPU_ISSET(cpu, &cpus) || nth-- > 0)
            continue;
        CPU_ZERO(&cpus);
        CPU_SET(cpu, &cpus);
        if (sched_setaffinity(0, sizeof cpus, &cpus) != 0)
            err(EXIT_FAILURE, "sched_setaffinity");
        return;
    }
}

static pid_t start_process(void *(*work)(void *), void *argument)
{
    pid_t child = fork();
    if (child < 0)
        err(EXIT_FAILURE, "fork");
    if (child == 0) {
        start_idle_thread();
        work(argument);
        _exit(0);
    }
    return child;
}

/* Returns the signal that has stopped a traced child, or 0 once the child has ended well. */
static int wait_for(pid_t child)
{
    int status = 0;
    if (waitpid(child, &status, 0) < 0)
        err(EXIT_FAILURE, "waitpid");
    if (WIFSTOPPED(status))
        return WSTOPSIG(status);
    if (status != 0)
        errx(EXIT_FAILURE, "a child failed, with wait status %#x", (unsigned)status);
    return 0;
}

/* ---- Time */

long long nanoseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static long long time_batch(repeat_fn *repeat, size_t times)
{
    long long started = nanoseconds_now();
    repeat(times);
    return nanoseconds_now() - started;
}

/* Returns how many times the work must be done to last SHORTEST_BATCH. */
static size_t warm_up(repeat_fn *repeat)
{
    size_t times = 1;
    for (int long_batches = 0; long_batches < 3;) {
        if (time_batch(repeat, times) < SHORTEST_BATCH)
            times *= 2;
        else
            long_batches++;
    }
    return times;
}

double best_time(repeat_fn *repeat)
{
    enum { BATCHES = 5 };
    size_t times = warm_up(repeat);
    long long best = time_batch(repeat, times);
    for (int batch = 1; batch < BATCHES; batch++) {
        long long elapsed = time_batch(repeat, times);
        best = elapsed < best ? elapsed : best;
    }
    return (double)best / (double)times;
}

enum { MOST_WORKERS = 2, TEAM_DURATION = 25 * MILLISECOND };

/* Lies in shared memory, so that it serves processes as it does threads. */
struct team {
    void (*prepare)(void);
    repeat_fn *repeat;
    size_t workers;
    atomic_size_t started;
    atomic_size_t warm;
    double rates[MOST_WORKERS]; /* pieces of work in a nanosecond */
};

static void *work_in_team(void *argument)
{
    struct team *team = argument;
    size_t number = team->started++;
    bind_to_cpu(number);
    team->prepare();
    size_t times = warm_up(team->repeat);
    team->warm++;
    while (team->warm < team->workers)
        sched_yield();

    size_t done = 0;
    long long elapsed = 0;
    for (; elapsed < TEAM_DURATION; done += times)
        elapsed += time_batch(team->repeat, times);
    team->rates[number] = (double)done / (double)elapsed;
    return NULL;
}

double shared_time(enum worker_kind kind, size_t workers, void (*prepare)(void), repeat_fn *repeat)
{
    if (workers > MOST_WORKERS)
        errx(2, "at most %d workers", MOST_WORKERS);
    struct team *team =
        mmap(NULL, sizeof *team, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (team == MAP_FAILED)
        err(EXIT_FAILURE, "mmap");
    *team = (struct team){.prepare = prepare, .repeat = repeat, .workers = workers};

    if (kind == THREADS) {
        pthread_t threads[MOST_WORKERS];
        for (size_t i = 0; i < workers; i++)
            threads[i] = start_thread(work_in_team, team);
        for (size_t i = 0; i < workers; i++)
            pthread_join(threads[i], NULL);
    } else {
        pid_t children[MOST_WORKERS];
        for (size_t i = 0; i < workers; i++)
            children[i] = start_process(work_in_team, team);
        for (size_t i = 0; i < workers; i++)
            wait_for(children[i]);
    }

    double rate = 0;
    for (size_t i = 0; i < workers; i++)
        rate += team->rates[i];
    munmap(team, sizeof *team);
    return 1 / rate;
}

/* ---- System calls */

struct traced_work {
    void (*prepare)(void);
    repeat_fn *repeat;
    atomic_bool is_over;
};

/* Waits longer than liballoc keeps unused pages, so that a call made on that timer counts too. */
static void *end_later(void *argument)
{
    struct traced_work *work = argument;
    nanosleep(&(struct timespec){.tv_sec = 1, .tv_nsec = 200 * MILLISECOND}, NULL);
    work->is_over = true;
    return NULL;
}

/* Only this thread is traced. Between its stop and its exit, every call is the work's own. */
static void *work_under_trace(void *argument)
{
    struct traced_work *work = argument;
    work->prepare();
    warm_up(work->repeat);
    start_thread(end_later, work);
    if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0)
        err(EXIT_FAILURE, "ptrace");
    syscall(SYS_tgkill, getpid(), getpid(), SIGSTOP); /* raise may make more calls afterwards */
    while (!work->is_over)
        work->repeat(1);
    return NULL;
}

size_t count_system_calls(void (*prepare)(void), repeat_fn *repeat)
{
    struct traced_work work = {.prepare = prepare, .repeat = repeat};
    pid_t child = start_process(work_under_trace, &work);
    if (wait_for(child) != SIGSTOP)
        errx(EXIT_FAILURE, "the traced child failed while it warmed up");

    /* A call stops the child on its way in and out, but the final exit does so only once. */
    for (size_t stops = 0;; stops++) {
        if (ptrace(PTRACE_SYSCALL, child, NULL, NULL) != 0)
            err(EXIT_FAILURE, "ptrace");
        int stop = wait_for(child);
        if (stop == 0)
            return stops / 2;
        if (stop != SIGTRAP) {
            kill(child, SIGKILL);
            errx(EXIT_FAILURE, "the traced child: %s", strsignal(stop));
        }
    }
}

/* ---- Memory */

static FILE *open_or_die(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        err(EXIT_FAILURE, "%s", path);
    return file;
}

size_t resident_bytes(void)
{
    FILE *file = open_or_die("/proc/self/statm");
    char line[256];
    const char *second_field = fgets(line, sizeof line, file) ? strchr(line, ' ') : NULL;
    if (!second_field)
        errx(EXIT_FAILURE, "cannot read /proc/self/statm");
    fclose(file);
    return strtoul(second_field, NULL, 10) * (size_t)getpagesize();
}

size_t count_mappings(void)
{
    FILE *file = open_or_die("/proc/self/maps");
    size_t lines = 0;
    for (int c = getc(file); c != EOF; c = getc(file))
        lines += c == '\n';
    fclose(file);
    return lines;
}
