/* Some programs, such as bzip2 and those of BusyBox, stop at the first bytes that start no stream,
 * and report success. Such a program is fed one more stream after the input, the trailer. Its text
 * comes out only if all that stood before it was unpacked.
 *
 * Other programs get no trailer: gzip accepts padding only at the very end, and would call a cut
 * file a damaged one. */
#include "read/unpacker.h"

#include "base/io.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TRAILER_TEXT_SIZE = sizeof TRAILER_TEXT - 1 };

struct unpacker {
    struct job *job;
    const struct source *source;
    const struct file_type *type;
    pid_t child;
    int socket; /* the child's input and output; unlike a pipe, it can fail without SIGPIPE */
    int errors; /* a pipe from its standard error, or -1 once that has ended */
    bool source_ended, child_ended;
    bool has_trailer, trailer_due;
    enum { FEEDING, FED, REFUSED } state;
    size_t next, size; /* what is left of `feed` */
    size_t ahead_size;
    char ahead[TRAILER_TEXT_SIZE]; /* output that is held back, since it may be the trailer's */
    size_t error_text_size;
    char error_text[120];
    char feed[32 * KIB];
};

/* ---- Starting */

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* The programs take further flags from these environment variables, which could silence them or
 * change their work. */
static bool holds_flags(const char *variable)
{
    static const char *const names[] = {"GZIP=", "BZIP=", "BZIP2=", "XZ_OPT="};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (starts_with(variable, names[i]))
            return true;
    return false;
}

/* XZ_DEFAULTS is where a system limits xz's memory and threads, so those flags stay. The others are
 * blanked. xz ignores any argument that they leave behind. */
static void keep_only_limits(char *flags)
{
    static const char blanks[] = " \t\n\v\f\r";
    while (*(flags += strspn(flags, blanks))) {
        size_t size = strcspn(flags, blanks);
        if (*flags == '-' && !starts_with(flags, "-M") && !starts_with(flags, "--mem") &&
            !starts_with(flags, "-T") && !starts_with(flags, "--threads"))
            memset(flags, ' ', size);
        flags += size;
    }
}

/* Returns one block, with the new text of XZ_DEFAULTS behind the pointers. */
static char **make_environment(struct job *job)
{
    static const char defaults[] = "XZ_DEFAULTS=";
    size_t count = 0;
    size_t text_size = 0;
    for (; environ[count]; count++)
        if (starts_with(environ[count], defaults))
            text_size += strlen(environ[count]) + 1;
    char **kept = job_calloc(job, 1, (count + 1) * sizeof *kept + text_size);
    if (!kept)
        return NULL;
    char *text = (char *)(kept + count + 1);
    for (size_t from = 0, to = 0; from < count; from++) {
        if (starts_with(environ[from], defaults)) {
            kept[to] = text;
            text = stpcpy(text, environ[from]) + 1;
            keep_only_limits(kept[to++] + strlen(defaults));
        } else if (!holds_flags(environ[from])) {
            kept[to++] = environ[from];
        }
    }
    return kept;
}

/* Returns 0 or an errno. */
static int spawn(struct unpacker *unpacker, int data, int errors, char **environment)
{
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO && !error; fd++)
        error = posix_spawn_file_actions_adddup2(&actions, fd == STDERR_FILENO ? errors : data, fd);
    signal(SIGCHLD, SIG_DFL); /* inherited as ignored, it would discard the child's status */
    char *arguments[] = {(char *)unpacker->type->program, "-dc", NULL};
    if (!error)
        error = posix_spawnp(&unpacker->child, *arguments, &actions, NULL, arguments, environment);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static int connect_child(struct unpacker *unpacker, char **environment)
{
    int data[2];
    int errors[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, data) != 0 ||
        pipe2(errors, O_CLOEXEC) != 0)
        return errno;
    unpacker->socket = data[0];
    unpacker->errors = errors[0];
    int error = spawn(unpacker, data[1], errors[1], environment);
    close(data[1]);
    close(errors[1]);
    return error;
}

/* Keeps the start of the child's error output, and discards the rest so that it never blocks. */
static void read_error_text(struct unpacker *unpacker)
{
    char text[512];
    ssize_t got = TEMP_FAILURE_RETRY(read(unpacker->errors, text, sizeof text));
    if (got <= 0) {
        close(unpacker->errors);
        unpacker->errors = -1;
        return;
    }
    size_t size =
        size_min((size_t)got, sizeof unpacker->error_text - 1 - unpacker->error_text_size);
    memcpy(unpacker->error_text + unpacker->error_text_size, text, size);
    unpacker->error_text_size += size;
}

/* Returns 0 or an errno. */
static int reap_child(struct unpacker *unpacker, int *status)
{
    while (unpacker->errors >= 0)
        read_error_text(unpacker);
    unpacker->child_ended = true;
    return TEMP_FAILURE_RETRY(waitpid(unpacker->child, status, 0)) < 0 ? errno : 0;
}

/* Runs the program on a stream with text behind it, and sets `has_trailer` unless it objects. Both
 * that and its output fit in the socket. Returns 0 or an errno. */
static int try_program(struct unpacker *unpacker, char **environment)
{
    static const char text[] = "a line that is not compressed\n";
    struct word stream = unpacker->type->trailer;
    memcpy(mempcpy(unpacker->feed, stream.text, stream.size), text, sizeof text);
    int error = connect_child(unpacker, environment);
    if (error)
        return error;
    size_t size = stream.size + strlen(text);
    bool sent = TEMP_FAILURE_RETRY(send(unpacker->socket, unpacker->feed, size, MSG_NOSIGNAL)) ==
                (ssize_t)size;
    shutdown(unpacker->socket, SHUT_WR);
    int status = 0;
    error = reap_child(unpacker, &status);
    close(unpacker->socket);
    unpacker->has_trailer = !sent || !WIFEXITED(status) || WEXITSTATUS(status) == 0;
    return error;
}

/* Many inputs are mostly of one type, so the last type to get each answer is remembered. */
static int choose_trailer(struct unpacker *unpacker, char **environment)
{
    static const struct file_type *_Atomic last_with;
    static const struct file_type *_Atomic last_without;
    unpacker->has_trailer = unpacker->type == last_with;
    if (unpacker->has_trailer || unpacker->type == last_without)
        return 0;
    int error = try_program(unpacker, environment);
    if (!error)
        *(unpacker->has_trailer ? &last_with : &last_without) = unpacker->type;
    return error;
}

struct unpacker *unpacker_start(struct job *job, const struct source *source,
                                const struct file_type *type, struct word head, bool ended)
{
    struct unpacker *unpacker = job_malloc(job, sizeof *unpacker);
    char **environment = make_environment(job);
    if (!unpacker || !environment)
        return NULL;
    *unpacker = (struct unpacker){.type = type};
    int error = choose_trailer(unpacker, environment);
    bool trailer = unpacker->has_trailer;
    *unpacker = (struct unpacker){job,
                                  source,
                                  type,
                                  .source_ended = ended,
                                  .has_trailer = trailer,
                                  .trailer_due = trailer,
                                  .size = head.size};
    memcpy(unpacker->feed, head.text, head.size);
    if (!error)
        error = connect_child(unpacker, environment);
    job_free(job, environment);
    if (!error)
        return unpacker;
    job_fail(job, source->name, "cannot run %s to unpack it: %s", type->program, strerror(error));
    return NULL;
}

/* ---- Feeding it */

static bool fail_errno(const struct unpacker *unpacker)
{
    return job_fail_errno(unpacker->job, unpacker->source->name, errno);
}

static bool is_transient(int error)
{
    return error == EINTR || error == EAGAIN;
}

static bool read_source(struct unpacker *unpacker)
{
    ssize_t got = read(unpacker->source->fd, unpacker->feed, sizeof unpacker->feed);
    if (got < 0)
        return is_transient(errno) || fail_errno(unpacker);
    unpacker->source_ended = got == 0;
    unpacker->next = 0;
    unpacker->size = (size_t)got;
    return true;
}

static bool send_feed(struct unpacker *unpacker)
{
    ssize_t sent = send(unpacker->socket, unpacker->feed + unpacker->next,
                        unpacker->size - unpacker->next, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent >= 0)
        unpacker->next += (size_t)sent;
    else if (errno == EPIPE || errno == ECONNRESET)
        unpacker->state = REFUSED;
    else if (!is_transient(errno))
        return fail_errno(unpacker);
    return true;
}

/* Polls once, and then reads the source, feeds the child or reads its errors, as each is ready. The
 * caller reads the child's output. */
static bool exchange(struct unpacker *unpacker)
{
    bool needs_input = unpacker->state == FEEDING && unpacker->next == unpacker->size;
    if (needs_input && unpacker->source_ended && unpacker->trailer_due) {
        unpacker->trailer_due = false;
        unpacker->next = 0;
        unpacker->size = unpacker->type->trailer.size;
        memcpy(unpacker->feed, unpacker->type->trailer.text, unpacker->size);
        return true;
    }
    if (needs_input && unpacker->source_ended) {
        unpacker->state = FED;
        return shutdown(unpacker->socket, SHUT_WR) == 0 || fail_errno(unpacker);
    }
    bool sending = unpacker->state == FEEDING && !needs_input;
    struct pollfd watched[] = {
        {.fd = unpacker->socket, .events = sending ? POLLIN | POLLOUT : POLLIN},
        {.fd = needs_input ? unpacker->source->fd : -1, .events = POLLIN},
        {.fd = unpacker->errors, .events = POLLIN},
    };
    if (poll(watched, sizeof watched / sizeof *watched, -1) < 0)
        return is_transient(errno) || fail_errno(unpacker);
    if (watched[2].revents)
        read_error_text(unpacker);
    if (watched[1].revents)
        return read_source(unpacker);
    return !(watched[0].revents & POLLOUT) || send_feed(unpacker);
}

/* ---- Ending */

/* Returns the first line of the child's error output, which it terminates in place. */
static const char *first_error_line(struct unpacker *unpacker)
{
    char *line = unpacker->error_text + strspn(unpacker->error_text, "\n ");
    line[strcspn(line, "\n")] = 0;
    return line;
}

static bool fail_stopped(const struct unpacker *unpacker)
{
    return job_fail(unpacker->job, unpacker->source->name,
                    "cannot unpack it: %s stopped before the end; "
                    "other data may follow the compressed stream",
                    unpacker->type->program);
}

static bool check_child_status(struct unpacker *unpacker, int status)
{
    struct job *job = unpacker->job;
    const char *name = unpacker->source->name;
    const char *program = unpacker->type->program;
    const char *error_text = first_error_line(unpacker);
    if (WIFSIGNALED(status))
        return job_fail(job, name, "cannot unpack it: %s was ended by a signal: %s", program,
                        strsignal(WTERMSIG(status)));
    if (status != 0 && *error_text)
        return job_fail(job, name, "cannot unpack it: %s", error_text);
    if (status != 0)
        return job_fail(job, name, "cannot unpack it: %s exited with status %d", program,
                        WEXITSTATUS(status));
    return unpacker->state == FED || fail_stopped(unpacker);
}

/* Reaps the child after it has closed its output, and checks that it succeeded. */
static bool finish(struct unpacker *unpacker)
{
    /* The child may have found the end of the compressed data before we read the source's end. */
    if (unpacker->state == FEEDING && unpacker->next == unpacker->size &&
        (unpacker->source_ended || read_on(unpacker->source->fd, unpacker->feed, 1) == 0))
        unpacker->state = FED;
    close(unpacker->socket);
    int status;
    int error = reap_child(unpacker, &status);
    return error ? job_fail_errno(unpacker->job, unpacker->source->name, error)
                 : check_child_status(unpacker, status);
}

/* Works as unpacker_read does, but the trailer's text is part of the output. */
static ssize_t receive(struct unpacker *unpacker, char *to, size_t size)
{
    size_t done = 0;
    while (done < size && !unpacker->child_ended) {
        if (!exchange(unpacker))
            return -1;
        ssize_t got = recv(unpacker->socket, to + done, size - done, MSG_DONTWAIT);
        if (got < 0 && errno == ECONNRESET) /* it ended with input unread */
            unpacker->state = REFUSED;
        if (got == 0 || (got < 0 && errno == ECONNRESET))
            return finish(unpacker) ? (ssize_t)done : -1;
        if (got < 0 && !is_transient(errno) && !fail_errno(unpacker))
            return -1;
        done += got > 0 ? (size_t)got : 0;
    }
    return (ssize_t)done;
}

/* Stays ahead of the caller by the length of the trailer's text. */
static ssize_t receive_without_trailer(struct unpacker *unpacker, char *to, size_t size)
{
    char *ahead = unpacker->ahead;
    size_t done = size_min(size, unpacker->ahead_size);
    size_t held = unpacker->ahead_size - done;
    memcpy(to, ahead, done);
    memmove(ahead, ahead + done, held);
    ssize_t got = receive(unpacker, to + done, size - done);
    ssize_t more = got < 0 ? got : receive(unpacker, ahead + held, TRAILER_TEXT_SIZE - held);
    if (more < 0)
        return -1;
    done += (size_t)got;
    unpacker->ahead_size = held + (size_t)more;

    /* If the output has ended, this much of the trailer's text has gone to the caller's buffer. */
    size_t excess = TRAILER_TEXT_SIZE - unpacker->ahead_size;
    if (excess > 0 && (done < excess || memcmp(to + done - excess, TRAILER_TEXT, excess) != 0 ||
                       memcmp(ahead, &TRAILER_TEXT[excess], unpacker->ahead_size) != 0)) {
        fail_stopped(unpacker);
        return -1;
    }
    return (ssize_t)(done - excess);
}

ssize_t unpacker_read(struct unpacker *unpacker, char *to, size_t size)
{
    return unpacker->has_trailer ? receive_without_trailer(unpacker, to, size)
                                 : receive(unpacker, to, size);
}
