/*
 * stopwatch [--time-limit=SECONDS] [--capture=BYTES] INPUT OUTPUT COMMAND [ARGUMENT]...
 *
 * Runs a command with the given standard input and output, then prints its real time in
 * microseconds and its peak resident memory in KiB. The clock runs from just before the process
 * is made until it has been reaped; the files are opened outside that time. Whatever the command
 * leaves running is killed, also when we are interrupted or our parent dies.
 *
 * With --capture the output, of at most BYTES, is held in memory and copied to OUTPUT afterwards.
 * The clock then runs on until no process can add to it.
 *
 * The exit status is the command's, as a shell would give it. If the command broke a limit it is
 * 124, and "time limit" or "output limit" is printed in place of the figures. For trouble of our
 * own it is 125, and nothing is printed.
 */
#include "capture.h"
#include "descendants.h"
#include "status.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* How often the limits are checked. A runaway command writes some tens of MB in this time. */
enum { CHECK_INTERVAL_MS = 10 };

struct limits {
    long long microseconds;
    off_t output_bytes; /* 0 if the output is not captured */
};

struct run {
    pid_t child; /* 0 once it has been reaped */
    int status;
    long peak_kib;
    long long started, elapsed;
    int interruption;        /* the signal that told us to stop, or 0 */
    struct capture *capture; /* or NULL */
};

static _Noreturn void usage(void)
{
    errx(EXIT_TROUBLE, "usage: stopwatch [--time-limit=SECONDS] [--capture=BYTES] "
                       "INPUT OUTPUT COMMAND [ARGUMENT]...");
}

/* Returns the number times the scale, which must come to at least 1. */
static long long parse_scaled(const char *text, double scale)
{
    char *end = NULL;
    double value = strtod(text, &end) * scale;
    if (*end != '\0' || !(value >= 1 && value < 1e18))
        usage();
    return (long long)value;
}

static struct limits parse_options(int argc, char **argv)
{
    static const struct option options[] = {{"time-limit", required_argument, NULL, 't'},
                                            {"capture", required_argument, NULL, 'c'},
                                            {0}};
    struct limits limits = {.microseconds = LLONG_MAX};
    for (int option = 0; (option = getopt_long(argc, argv, "+", options, NULL)) != -1;) {
        if (option == 't')
            limits.microseconds = parse_scaled(optarg, 1e6);
        else if (option == 'c')
            limits.output_bytes = parse_scaled(optarg, 1);
        else
            usage();
    }
    if (argc - optind < 3)
        usage();
    return limits;
}

static int open_file(const char *path, int flags)
{
    int file = open(path, flags | O_CLOEXEC, 0666);
    if (file < 0)
        err(EXIT_TROUBLE, "%s", path);
    return file;
}

static long long microseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

/* Returns a descriptor that tells of a child's end and of requests to stop. */
static int watch_signals(sigset_t *old_mask)
{
    static const int from_terminal[] = {SIGHUP, SIGINT, SIGQUIT};
    sigset_t watched;
    sigemptyset(&watched);
    sigaddset(&watched, SIGCHLD);
    sigaddset(&watched, SIGTERM);
    for (size_t i = 0; i < sizeof from_terminal / sizeof *from_terminal; i++) {
        /* One that is ignored, as under nohup, stays so. */
        struct sigaction action;
        if (sigaction(from_terminal[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&watched, from_terminal[i]);
    }
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &watched, old_mask);
    int signals = signalfd(-1, &watched, SFD_CLOEXEC | SFD_NONBLOCK);
    if (signals < 0 || prctl(PR_SET_PDEATHSIG, (long)SIGTERM) != 0)
        err(EXIT_TROUBLE, "cannot watch for signals");
    return signals;
}

/* The streams become the command's standard input, output and error. */
static void start(struct run *run, char **command, const int streams[3], const sigset_t *mask)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    if (posix_spawn_file_actions_init(&actions) || posix_spawnattr_init(&attributes) ||
        posix_spawn_file_actions_adddup2(&actions, streams[0], STDIN_FILENO) ||
        posix_spawn_file_actions_adddup2(&actions, streams[1], STDOUT_FILENO) ||
        posix_spawn_file_actions_adddup2(&actions, streams[2], STDERR_FILENO) ||
        posix_spawnattr_setsigmask(&attributes, mask) ||
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK))
        errx(EXIT_TROUBLE, "out of memory");

    run->started = microseconds_now();
    errno = posix_spawnp(&run->child, command[0], &actions, &attributes, command, environ);
    if (errno)
        err(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "%s", command[0]);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
}

/* Reaps the children that have ended, adopted ones too. */
static void reap(struct run *run)
{
    int status = 0;
    struct rusage used;
    for (pid_t ended = 0; (ended = wait4(-1, &status, WNOHANG, &used)) > 0;) {
        if (used.ru_maxrss > run->peak_kib)
            run->peak_kib = used.ru_maxrss;
        if (ended == run->child) {
            run->child = 0;
            run->status = status;
        }
    }
}

static void wait_for_event(struct run *run, int signals)
{
    struct pollfd events[] = {{.fd = signals, .events = POLLIN},
                              {.fd = run->capture ? run->capture->errors : -1, .events = POLLIN}};
    poll(events, 2, CHECK_INTERVAL_MS);
    if (run->capture && events[1].revents)
        capture_read_errors(run->capture);

    struct signalfd_siginfo received;
    while (read(signals, &received, sizeof received) > 0) {
        if (received.ssi_signo != SIGCHLD)
            run->interruption = (int)received.ssi_signo;
    }
    reap(run);
}

/* Waits for the end of the run, or an interruption. Returns the limit that was broken, or NULL. */
static const char *supervise(struct run *run, int signals, long long time_limit)
{
    for (bool finished = false; !finished && !run->interruption;) {
        wait_for_event(run, signals);
        finished = !run->child && (!run->capture || capture_seal(run->capture));
        run->elapsed = microseconds_now() - run->started;
        if (run->capture && capture_is_over_limit(run->capture))
            return "output limit";
        if (run->elapsed > time_limit)
            return "time limit";
    }
    return NULL;
}

/* A shell stops its script only if the command that it waits for dies of the signal. */
static _Noreturn void die_of(int number, const sigset_t *mask)
{
    raise(number);
    sigprocmask(SIG_SETMASK, mask, NULL);
    exit(EXIT_SIGNAL_BASE + number);
}

static int report(const struct run *run, const char *broken_limit)
{
    if (broken_limit)
        puts(broken_limit);
    else
        printf("%lld %ld\n", run->elapsed, run->peak_kib);
    if (fflush(stdout) != 0)
        err(EXIT_TROUBLE, "standard output");
    if (broken_limit)
        return EXIT_OVER_LIMIT;
    return WIFSIGNALED(run->status) ? EXIT_SIGNAL_BASE + WTERMSIG(run->status)
                                    : WEXITSTATUS(run->status);
}

int main(int argc, char **argv)
{
    struct limits limits = parse_options(argc, argv);
    int input = open_file(argv[optind], O_RDONLY);
    int output = open_file(argv[optind + 1], O_WRONLY | O_CREAT | O_TRUNC);
    int streams[] = {input, output, STDERR_FILENO};

    struct run run = {0};
    struct capture capture;
    if (limits.output_bytes > 0) {
        run.capture = &capture;
        capture_open(&capture, limits.output_bytes, &streams[1], &streams[2]);
    }
    sigset_t mask;
    int signals = watch_signals(&mask);
    descendants_adopt();

    start(&run, argv + optind + 2, streams, &mask);
    if (run.capture) {
        close(streams[1]);
        close(streams[2]);
    }
    const char *broken_limit = supervise(&run, signals, limits.microseconds);
    descendants_kill();

    if (run.interruption)
        die_of(run.interruption, &mask);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    if (run.capture)
        capture_deliver(&capture, output);
    return report(&run, broken_limit);
}
