/* Some programs, such as bzip2 and those of BusyBox, stop at the first bytes that start no stream,
 * and report success. Such a program is fed one more stream after the input, the trailer. Its text
 * comes out only if all that stood before it was unpacked.
 *
 * Other programs get no trailer: gzip accepts padding only at the very end, and would call a cut
 * file a damaged one.
 *
 * bgzip unpacks BGZF much faster than gzip, but refuses padding and does not check lengths. So it
 * gets only whole blocks that another block follows, and must give as many bytes as they state.
 * gzip gets the rest, from the last block on, and so judges how the input ends. */
#include "read/unpacker.h"

#include "base/io.h"
#include "base/system.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TRAILER_TEXT_SIZE = sizeof TRAILER_TEXT - 1, BGZF_END_SIZE = sizeof BGZF_END - 1 };

/* The feed for bgzip holds a block and the next header, behind room for an end block. */
enum {
    FEED_SIZE = 32 * KIB,
    BGZF_FEED_SIZE = BGZF_END_SIZE + BGZF_LARGEST_BLOCK + BGZF_HEADER_SIZE
};

struct unpacker {
    struct job *job;
    const struct source *source;
    const struct file_type *type;
    const char *program; /* that runs now */
    pid_t child;
    int socket; /* the child's input and output; unlike a pipe, it can fail without SIGPIPE */
    int errors; /* a pipe from its standard error, or -1 once that has ended */
    bool source_ended, child_ended;
    bool has_trailer, trailer_due;
    enum { FEEDING, FED, REFUSED } state;
    size_t next, size; /* what is left of `feed` */
    struct {
        bool running, closed; /* the latter once the end block is in `feed` */
        size_t start, end;    /* of what is in `feed`, but not yet meant for it */
        uint64_t owed;        /* bytes of output */
    } bgzip;
    size_t ahead_size;
    char ahead[TRAILER_TEXT_SIZE]; /* output that is held back, since it may be the trailer's */
    size_t error_text_size;
    char error_text[120];
    char feed[];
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
    char *arguments[] = {(char *)unpacker->program, "-dc", NULL};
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
    if (error) {
        close(data[0]);
        close(errors[0]);
    }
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

static bool fail_to_run(const struct unpacker *unpacker, int error)
{
    return job_fail(unpacker->job, unpacker->source->name, "cannot run %s to unpack it: %s",
                    unpacker->program, strerror(error));
}

/* Returns whether bgzip is there. If so, the head in `feed` is held back for choose_block. */
static bool start_bgzip(struct unpacker *unpacker, char **environment)
{
    unpacker->program = "bgzip";
    if (connect_child(unpacker, environment) != 0) {
        unpacker->program = unpacker->type->program;
        return false;
    }
    unpacker->bgzip.running = true;
    unpacker->bgzip.end = unpacker->size;
    unpacker->size = 0;
    return true;
}

/* Gives the type's own program all that bgzip, which has ended, did not get. */
static bool take_over(struct unpacker *unpacker)
{
    char **environment = make_environment(unpacker->job);
    if (!environment)
        return false;
    unpacker->program = unpacker->type->program;
    unpacker->bgzip.running = unpacker->child_ended = false;
    unpacker->state = FEEDING;
    unpacker->next = unpacker->bgzip.start;
    unpacker->size = unpacker->bgzip.end;
    unpacker->error_text_size = 0;
    memset(unpacker->error_text, 0, sizeof unpacker->error_text);
    int error = connect_child(unpacker, environment);
    job_free(unpacker->job, environment);
    return !error || fail_to_run(unpacker, error);
}

struct unpacker *unpacker_start(struct job *job, const struct source *source,
                                const struct file_type *type, struct word head, bool ended)
{
    bool blocked = !ended && bgzf_block_size(head.text, head.size) > 0;
    struct unpacker *unpacker =
        job_malloc(job, sizeof *unpacker + (blocked ? BGZF_FEED_SIZE : FEED_SIZE));
    char **environment = make_environment(job);
    if (!unpacker || !environment)
        return NULL;
    *unpacker = (struct unpacker){.type = type, .program = type->program};
    int error = choose_trailer(unpacker, environment);
    bool trailer = unpacker->has_trailer;
    *unpacker = (struct unpacker){job,
                                  source,
                                  type,
                                  type->program,
                                  .source_ended = ended,
                                  .has_trailer = trailer,
                                  .trailer_due = trailer,
                                  .size = head.size};
    memcpy(unpacker->feed, head.text, head.size);
    if (!error && !(blocked && start_bgzip(unpacker, environment)))
        error = connect_child(unpacker, environment);
    job_free(job, environment);
    return !error || fail_to_run(unpacker, error) ? unpacker : NULL;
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
    bool holding = unpacker->bgzip.running;
    size_t held = holding ? unpacker->bgzip.end : 0;
    ssize_t got = read(unpacker->source->fd, unpacker->feed + held,
                       (holding ? BGZF_FEED_SIZE : FEED_SIZE) - held);
    if (got < 0)
        return is_transient(errno) || fail_errno(unpacker);
    unpacker->source_ended = got == 0;
    unpacker->next = 0;
    unpacker->size = holding ? 0 : (size_t)got;
    unpacker->bgzip.end = held + (size_t)got;
    return true;
}

static uint32_t unpacked_size(const char *block_end)
{
    uint32_t size;
    memcpy(&size, block_end - sizeof size, sizeof size);
    return le32toh(size);
}

/* Chooses what bgzip is sent next: a block, its end block, or nothing until more has been read. */
static void choose_block(struct unpacker *unpacker)
{
    const char *block = unpacker->feed + unpacker->bgzip.start;
    size_t held = unpacker->bgzip.end - unpacker->bgzip.start;
    size_t size = bgzf_block_size(block, held);
    bool is_whole = held >= size + BGZF_HEADER_SIZE;
    if (is_whole && bgzf_block_size(block + size, held - size) > 0 &&
        unpacked_size(block + size) <= BGZF_LARGEST_BLOCK) {
        unpacker->bgzip.owed += unpacked_size(block + size);
        unpacker->next = unpacker->bgzip.start;
        unpacker->size = unpacker->bgzip.start += size;
        return;
    }
    if (unpacker->bgzip.start != BGZF_END_SIZE)
        memmove(unpacker->feed + BGZF_END_SIZE, block, held);
    unpacker->bgzip.start = BGZF_END_SIZE;
    unpacker->bgzip.end = BGZF_END_SIZE + held;
    if (is_whole || unpacker->source_ended) {
        unpacker->bgzip.closed = true;
        unpacker->next = 0;
        unpacker->size = BGZF_END_SIZE;
        memcpy(unpacker->feed, BGZF_END, BGZF_END_SIZE);
    }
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
    bool blocks = unpacker->bgzip.running;
    if (blocks && !unpacker->bgzip.closed && unpacker->next == unpacker->size)
        choose_block(unpacker);
    bool needs_input = unpacker->state == FEEDING && unpacker->next == unpacker->size;
    bool at_end = needs_input && (blocks ? unpacker->bgzip.closed : unpacker->source_ended);
    if (at_end && !blocks && unpacker->trailer_due) {
        unpacker->trailer_due = false;
        unpacker->next = 0;
        unpacker->size = unpacker->type->trailer.size;
        memcpy(unpacker->feed, unpacker->type->trailer.text, unpacker->size);
        return true;
    }
    if (at_end) {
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
                    unpacker->program);
}

static bool check_child_status(struct unpacker *unpacker, int status)
{
    struct job *job = unpacker->job;
    const char *name = unpacker->source->name;
    const char *program = unpacker->program;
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
        !unpacker->bgzip.running &&
        (unpacker->source_ended || read_on(unpacker->source->fd, unpacker->feed, 1) == 0))
        unpacker->state = FED;
    close(unpacker->socket);
    int status;
    int error = reap_child(unpacker, &status);
    return error ? job_fail_errno(unpacker->job, unpacker->source->name, error)
                 : check_child_status(unpacker, status);
}

/* Goes on with the next program, if there is one. */
static bool pass_end(struct unpacker *unpacker)
{
    if (!finish(unpacker))
        return false;
    if (!unpacker->bgzip.running)
        return true;
    if (unpacker->bgzip.owed != 0)
        return job_fail(unpacker->job, unpacker->source->name,
                        "cannot unpack it: what bgzip gave is not as long as the blocks state");
    return take_over(unpacker);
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
        if (got > 0) {
            done += (size_t)got;
            unpacker->bgzip.owed -= (size_t)got;
        } else if (got == 0 || errno == ECONNRESET) {
            if (!pass_end(unpacker))
                return -1;
        } else if (!is_transient(errno) && !fail_errno(unpacker)) {
            return -1;
        }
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
