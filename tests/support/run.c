#include "run.h"

#include "scratch.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

/* Far beyond what any run needs under a sanitizer on a busy machine. */
enum { HANG_SECONDS = 120 };

/* The child's exit statuses for trouble ahead of exec. */
enum { UNPREPARED = 126, NOT_STARTED = 127 };

struct channel {
    int reader;
    int writer; /* -1 for a file, which holds the input already */
};

static int open_or_fail(const char *path, int flags)
{
    int fd = open(path, flags | O_CLOEXEC | O_NOCTTY, 0600);
    cr_assert_geq(fd, 0, "%s: %s", path, strerror(errno));
    return fd;
}

static int create(const char *path)
{
    return open_or_fail(path, O_WRONLY | O_CREAT | O_TRUNC);
}

int terminal_open(void)
{
    int keyboard = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (keyboard < 0)
        cr_skip_test("no terminal can be opened: %s", strerror(errno));
    cr_assert(grantpt(keyboard) == 0 && unlockpt(keyboard) == 0);
    return keyboard;
}

static struct channel open_terminal(void)
{
    int keyboard = terminal_open();
    int terminal = open_or_fail(ptsname(keyboard), O_RDWR);

    /* Nobody reads the echo, which would fill the terminal's buffer. */
    struct termios settings;
    cr_assert_eq(tcgetattr(terminal, &settings), 0);
    settings.c_lflag &= ~(tcflag_t)ECHO;
    cr_assert_eq(tcsetattr(terminal, TCSANOW, &settings), 0);
    return (struct channel){terminal, keyboard};
}

static struct channel open_input(const struct run *run)
{
    if (run->via == INPUT_FILE)
        return (struct channel){open_or_fail(scratch_write(".stdin", run->input), O_RDONLY), -1};
    if (run->via == INPUT_TERMINAL)
        return open_terminal();
    int ends[2];
    cr_assert_eq(pipe2(ends, O_CLOEXEC), 0);
    return (struct channel){ends[0], ends[1]};
}

/* Stops early if the program has stopped reading, which is its right. */
static void send_bytes(int fd, struct bytes text)
{
    for (size_t sent = 0; sent < text.size;) {
        ssize_t count = write(fd, text.data + sent, text.size - sent);
        if (count < 0 && errno != EINTR)
            return;
        sent += count > 0 ? (size_t)count : 0;
    }
}

static void feed(const struct run *run, struct channel *input)
{
    signal(SIGPIPE, SIG_IGN);
    send_bytes(input->writer, run->input);
    if (run->via == INPUT_PIPE) {
        close(input->writer);
        input->writer = -1;
        return;
    }
    /* Within a line, Ctrl-D only hands the line over; the next one ends the input. */
    bool within_line = run->input.size > 0 && run->input.data[run->input.size - 1] != '\n';
    send_bytes(input->writer, (struct bytes){"\4\4", within_line ? 2 : 1});
}

static bool overrides(const struct run *run, const char *setting)
{
    size_t name_size = strcspn(setting, "=") + 1;
    for (size_t i = 0; i < RUN_MAX_STRINGS && run->env[i]; i++)
        if (strncmp(run->env[i], setting, name_size) == 0)
            return true;
    return false;
}

/* Built ahead of fork: the test's process has threads, so its child must not allocate. */
static const char **make_environment(const struct run *run)
{
    size_t inherited = 0;
    while (environ[inherited])
        inherited++;
    const char **settings = calloc(inherited + RUN_MAX_STRINGS + 1, sizeof *settings);
    cr_assert(settings);

    size_t count = 0;
    for (size_t i = 0; i < RUN_MAX_STRINGS && run->env[i]; i++)
        settings[count++] = run->env[i];
    for (size_t i = 0; i < inherited; i++)
        if (!overrides(run, environ[i]))
            settings[count++] = environ[i];
    return settings;
}

static pid_t start(const char *program, const struct run *run, const int streams[3])
{
    enum { SHELL_WORDS = 4 };
    const char *words[SHELL_WORDS + RUN_MAX_STRINGS + 2] = {"bash", "-c", run->script, "bash",
                                                            program};
    memcpy(words + SHELL_WORDS + 1, run->args, sizeof run->args);
    const char **argv = run->script ? words : words + SHELL_WORDS;
    const char **environment = make_environment(run);
    const char *folder = scratch_folder();

    pid_t child = fork();
    if (child == 0) {
        for (int fd = 0; fd < 3; fd++)
            if (dup2(streams[fd], fd) < 0)
                _exit(NOT_STARTED);
        if (chdir(folder) != 0)
            _exit(NOT_STARTED);
        signal(SIGPIPE, SIG_DFL);
        alarm(HANG_SECONDS);
        if (run->prepare && !run->prepare())
            _exit(UNPREPARED);
        execvpe(argv[0], (char *const *)argv, (char *const *)environment);
        _exit(NOT_STARTED);
    }
    free(environment);
    cr_assert_gt(child, 0, "fork: %s", strerror(errno));
    return child;
}

static struct outcome wait_for(pid_t child)
{
    int status;
    struct rusage usage;
    while (wait4(child, &status, 0, &usage) < 0)
        cr_assert_eq(errno, EINTR, "wait4: %s", strerror(errno));
    return (struct outcome){.status =
                                WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                            .peak = (size_t)usage.ru_maxrss * 1024};
}

struct outcome run_program(const char *program, struct run run)
{
    scratch_write(".stdout", (struct bytes){0});
    struct channel input = open_input(&run);
    int streams[3] = {input.reader};
    streams[1] = create(run.output_path ? run.output_path : scratch_path(".stdout"));
    streams[2] = create(scratch_path(".stderr"));

    pid_t child = start(program, &run, streams);
    for (int fd = 0; fd < 3; fd++)
        close(streams[fd]);
    if (input.writer >= 0)
        feed(&run, &input);
    struct outcome outcome = wait_for(child);
    if (input.writer >= 0)
        close(input.writer);

    if (outcome.status == UNPREPARED)
        cr_skip_test("this machine cannot set up the run");
    cr_assert_neq(outcome.status, NOT_STARTED, "%s did not start", program);
    outcome.out = bytes_read(scratch_path(".stdout"));
    outcome.err = bytes_read(scratch_path(".stderr"));
    return outcome;
}

struct outcome run_wsort(struct run run)
{
    const char *build = getenv("BUILD");
    char given[PATH_MAX];
    char absolute[PATH_MAX];
    snprintf(given, sizeof given, "%s/wsort", build ? build : "build");
    cr_assert(realpath(given, absolute), "%s: %s", given, strerror(errno));
    return run_program(absolute, run);
}

void outcome_free(struct outcome *outcome)
{
    free(outcome->out.data);
    free(outcome->err.data);
}
