/*
 * stopwatch INPUT OUTPUT COMMAND [ARGUMENT]...
 *
 * Runs a command with the given standard input and output, then prints its real time in
 * microseconds and its peak resident memory in KiB. The clock runs from just before the process
 * is made until it has been reaped; the files are opened outside that time.
 *
 * The exit status is the command's, as a shell would give it, or 125 for trouble of our own.
 */
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { EXIT_TROUBLE = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127, EXIT_SIGNAL_BASE = 128 };

static int fail(const char *what, int error, int status)
{
    fprintf(stderr, "stopwatch: %s: %s\n", what, strerror(error));
    return status;
}

static long long microseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

/* Returns 0 or an error number. */
static int start(pid_t *child, char **command, int input, int output)
{
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    error = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    if (!error)
        error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!error)
        error = posix_spawnp(child, command[0], &actions, NULL, command, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        fputs("usage: stopwatch INPUT OUTPUT COMMAND [ARGUMENT]...\n", stderr);
        return EXIT_TROUBLE;
    }
    int input = open(argv[1], O_RDONLY | O_CLOEXEC);
    if (input < 0)
        return fail(argv[1], errno, EXIT_TROUBLE);
    int output = open(argv[2], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (output < 0)
        return fail(argv[2], errno, EXIT_TROUBLE);

    pid_t child = 0;
    int status = 0;
    struct rusage usage;
    long long started = microseconds_now();
    int error = start(&child, argv + 3, input, output);
    if (error)
        return fail(argv[3], error, error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
    if (wait4(child, &status, 0, &usage) < 0)
        return fail("wait4", errno, EXIT_TROUBLE);
    long long elapsed = microseconds_now() - started;

    if (printf("%lld %ld\n", elapsed, usage.ru_maxrss) < 0 || fflush(stdout) != 0)
        return fail("standard output", errno, EXIT_TROUBLE);
    return WIFSIGNALED(status) ? EXIT_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}
