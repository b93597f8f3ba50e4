/*
 * can_start FILE
 *
 * Asks the kernel whether it can execute a file. If not, prints why and exits with 1.
 *
 * The file is really executed, since only that finds every cause, such as a missing loader or a
 * program for another processor. The process is traced, so it stops before its first instruction,
 * and is killed there. Where tracing is forbidden, it runs for a moment without standard streams.
 */
#include "descendants.h"
#include "status.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <unistd.h>

/* Writes the error number to the pipe, which a successful exec closes instead. */
static _Noreturn void try_exec(char **command, int pipe_end)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        fcntl(stream, F_SETFD, FD_CLOEXEC);
    ptrace(PTRACE_TRACEME, 0, NULL, NULL);
    execv(command[0], command);
    int error = errno;
    _exit(write(pipe_end, &error, sizeof error) < 0 ? EXIT_TROUBLE : EXIT_CANNOT_RUN);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(EXIT_TROUBLE, "usage: can_start FILE");
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        err(EXIT_TROUBLE, "cannot make a pipe");
    descendants_adopt();
    pid_t child = fork();
    if (child < 0)
        err(EXIT_TROUBLE, "cannot make a process");
    if (child == 0)
        try_exec(argv + 1, ends[1]);
    close(ends[1]);

    int error = 0;
    if (read(ends[0], &error, sizeof error) < 0)
        err(EXIT_TROUBLE, "cannot read from a pipe");
    descendants_kill();
    if (!error)
        return EXIT_SUCCESS;
    bool lacks_interpreter = error == ENOENT && access(argv[1], F_OK) == 0;
    puts(lacks_interpreter ? "its interpreter or loader is missing" : strerror(error));
    return EXIT_FAILURE;
}
