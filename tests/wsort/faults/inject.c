/* Usage: inject [--no-io-uring] 'CALLS FILES WHEN ACTION'... -- COMMAND...
 *
 * Runs the command under a seccomp filter that stops at each system call, and applies the rules.
 *   CALLS   names from the table below, parted by commas, or `any`
 *   FILES   a pattern for the path opened or the descriptor used, relative if in this folder;
 *           for an extended attribute, a colon and its name follow
 *   WHEN    N for the Nth such call, N+ from then on, %N for the first of every N
 *   ACTION  an errno's name; `short`, to move only part of the bytes; `kill`, for SIGKILL to the
 *           command's process group; `run SCRIPT`, before the call, with its thread in $CALLER;
 *           or `value FILE`, to get an attribute's value from that file, or set it there
 * Waits for all descendants, and exits as the command did, or with UNUSED if a rule never applied.
 * The first rule may end the command before the others can, so a failure excuses those.
 */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
#define SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV (1UL << 5)
#endif

/* Since Linux 6.6, the two sides can take turns on one processor, which is much faster. */
#ifndef SECCOMP_IOCTL_NOTIF_SET_FLAGS
#define SECCOMP_IOCTL_NOTIF_SET_FLAGS SECCOMP_IOW(4, __u64)
#define SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP 1UL
#endif

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { UNUSED = 124, BROKEN = 125, MOST_RULES = 8, MOST_SHORT = 4099 };

struct named {
    const char *name;
    int number;
};

/* An open with O_TMPFILE is called `tmpfile` too. */
static const struct named calls[] = {
    {"open", SYS_openat},      {"close", SYS_close},        {"read", SYS_read},
    {"read", SYS_pread64},     {"write", SYS_write},        {"write", SYS_pwrite64},
    {"link", SYS_linkat},      {"chmod", SYS_fchmod},       {"setxattr", SYS_fsetxattr},
    {"rename", SYS_renameat2}, {"poll", SYS_ppoll},         {"ring", SYS_io_uring_enter},
    {"spawn", SYS_clone},      {"spawn", SYS_clone3},       {"random", SYS_getrandom},
    {"remove", SYS_unlinkat},  {"socket", SYS_socketpair},  {"send", SYS_sendmsg},
    {"receive", SYS_recvmsg},  {"getxattr", SYS_fgetxattr},
#ifdef SYS_renameat
    {"rename", SYS_renameat},
#endif
#ifdef SYS_poll
    {"poll", SYS_poll},
#endif
#ifdef SYS_vfork
    {"spawn", SYS_vfork},
#endif
};

static const struct named errors[] = {
    {"EACCES", EACCES},         {"EAGAIN", EAGAIN}, {"EDQUOT", EDQUOT}, {"EINTR", EINTR},
    {"EBUSY", EBUSY},           {"EIO", EIO},       {"ENOENT", ENOENT}, {"ENOSPC", ENOSPC},
    {"EOPNOTSUPP", EOPNOTSUPP}, {"EPERM", EPERM},
};

struct rule {
    const char *calls, *files, *when, *action;
    unsigned long seen, applied;
};

static struct rule rules[MOST_RULES];
static size_t rule_count;
static bool refuse_io_uring;
static int listener = -1;
static pid_t command;

static void require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "inject: %s: %s\n", what, strerror(errno));
    if (command > 0)
        kill(-command, SIGKILL);
    _exit(BROKEN);
}

/* ---- Which rule applies */

static struct iovec remote(uint64_t address, size_t size)
{
    return (struct iovec){(void *)(uintptr_t)address, size};
}

static bool is_listed(const struct rule *rule, const struct seccomp_data *call)
{
    if (strcmp(rule->calls, "any") == 0)
        return true;
    if (call->nr == SYS_openat && (call->args[2] & O_TMPFILE) == O_TMPFILE &&
        strstr(rule->calls, "tmpfile"))
        return true;
    for (size_t i = 0; i < COUNT(calls); i++)
        if (calls[i].number == call->nr && strstr(rule->calls, calls[i].name))
            return true;
    return false;
}

static bool concerns(const struct rule *rule, const struct seccomp_notif *stop)
{
    char file[PATH_MAX] = "";
    if (stop->data.nr == SYS_openat) {
        struct iovec from = remote(stop->data.args[1], sizeof file - 1);
        process_vm_readv((pid_t)stop->pid, &(struct iovec){file, from.iov_len}, 1, &from, 1, 0);
    } else {
        char path[64];
        snprintf(path, sizeof path, "/proc/%u/fd/%d", stop->pid, (int)stop->data.args[0]);
        if (readlink(path, file, sizeof file - 1) < 0)
            file[0] = '\0';
    }
    if (stop->data.nr == SYS_fgetxattr || stop->data.nr == SYS_fsetxattr) {
        char name[64] = "";
        struct iovec from = remote(stop->data.args[1], sizeof name - 1);
        process_vm_readv((pid_t)stop->pid, &(struct iovec){name, from.iov_len}, 1, &from, 1, 0);
        snprintf(file + strlen(file), sizeof file - strlen(file), ":%s", name);
    }
    char here[PATH_MAX];
    require(getcwd(here, sizeof here), "getcwd");
    size_t length = strlen(here);
    bool inside = strncmp(file, here, length) == 0 && file[length] == '/';
    return fnmatch(rule->files, inside ? file + length + 1 : file, 0) == 0;
}

static bool is_due(struct rule *rule)
{
    bool periodic = rule->when[0] == '%';
    char *end;
    unsigned long n = strtoul(rule->when + periodic, &end, 10);
    if (periodic)
        return rule->seen++ % n == 0;
    return *end == '+' ? ++rule->seen >= n : ++rule->seen == n;
}

/* ---- Actions */

/* Makes the read or write on the command's behalf, for fewer bytes. Returns as the kernel does. */
static ssize_t transfer_part(const struct seccomp_notif *stop)
{
    const struct seccomp_data *call = &stop->data;
    int process = (int)syscall(SYS_pidfd_open, command, 0);
    int fd = (int)syscall(SYS_pidfd_getfd, process, (int)call->args[0], 0);
    require(fd >= 0, "pidfd_getfd");

    char bytes[MOST_SHORT];
    size_t half = (size_t)(call->args[2] + 1) / 2;
    struct iovec ours = {bytes, half < sizeof bytes ? half : sizeof bytes};
    struct iovec theirs = remote(call->args[1], ours.iov_len);
    bool reads = call->nr == SYS_read || call->nr == SYS_pread64;
    if (!reads)
        require(process_vm_readv(command, &ours, 1, &theirs, 1, 0) >= 0, "process_vm_readv");
    ssize_t moved = syscall(call->nr, fd, bytes, ours.iov_len, (long)call->args[3],
                            (long)call->args[4], (long)call->args[5]);
    if (moved < 0)
        moved = -errno;
    if (reads && moved > 0) {
        ours.iov_len = (size_t)moved;
        require(process_vm_writev(command, &ours, 1, &theirs, 1, 0) == moved, "process_vm_writev");
    }
    close(fd);
    close(process);
    return moved;
}

/* Returns as fgetxattr or fsetxattr does. */
static ssize_t transfer_value(const char *path, const struct seccomp_notif *stop)
{
    bool gets = stop->data.nr == SYS_fgetxattr;
    int fd = open(path, gets ? O_RDONLY : O_WRONLY | O_TRUNC);
    char value[256];
    ssize_t size = gets ? read(fd, value, sizeof value) : (ssize_t)stop->data.args[3];
    require(fd >= 0 && (size_t)size <= sizeof value, path);
    struct iovec ours = {value, (size_t)size};
    struct iovec theirs = remote(stop->data.args[2], ours.iov_len);
    if (gets)
        require(process_vm_writev((pid_t)stop->pid, &ours, 1, &theirs, 1, 0) == size, path);
    else
        require(process_vm_readv((pid_t)stop->pid, &ours, 1, &theirs, 1, 0) == size &&
                    write(fd, value, ours.iov_len) == size,
                path);
    close(fd);
    return gets ? size : 0;
}

static void run_script(const char *script, unsigned caller)
{
    char number[16];
    snprintf(number, sizeof number, "%u", caller);
    setenv("CALLER", number, 1);
    require(system(script) == 0, script); /* NOLINT(cert-env33-c): the test's own script */
}

/* Returns whether `result` stands in for the call. */
static bool act(const char *action, const struct seccomp_notif *stop, ssize_t *result)
{
    if (strcmp(action, "kill") == 0) {
        kill(-command, SIGKILL);
        return false;
    }
    if (strncmp(action, "run ", strlen("run ")) == 0) {
        run_script(action + strlen("run "), stop->pid);
        return false;
    }
    if (strncmp(action, "value ", strlen("value ")) == 0) {
        *result = transfer_value(action + strlen("value "), stop);
        return true;
    }
    if (strcmp(action, "short") == 0) {
        *result = transfer_part(stop);
        return true;
    }
    for (size_t i = 0; i < COUNT(errors); i++)
        if (strcmp(action, errors[i].name) == 0)
            *result = -errors[i].number;
    errno = EINVAL;
    require(*result < 0, action);
    return true;
}

/* Either ioctl fails if the caller has been killed meanwhile. */
static void serve_call(void)
{
    struct seccomp_notif stop = {0};
    if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &stop) != 0)
        return;
    bool replaced = refuse_io_uring && stop.data.nr == SYS_io_uring_setup;
    ssize_t result = replaced ? -EPERM : 0;
    for (struct rule *rule = rules; !replaced && rule < rules + rule_count; rule++)
        if (is_listed(rule, &stop.data) && concerns(rule, &stop) && is_due(rule)) {
            rule->applied++;
            replaced = act(rule->action, &stop, &result);
        }
    struct seccomp_notif_resp reply = {
        .id = stop.id,
        .val = result < 0 ? 0 : result,
        .error = result < 0 ? (int)result : 0,
        .flags = replaced ? 0 : SECCOMP_USER_NOTIF_FLAG_CONTINUE,
    };
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &reply);
}

/* ---- The command */

/* Shares memory and descriptors with the parent, which sleeps until the exec. */
static int become_command(void *arguments)
{
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_execve, 2, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    /* Only a fatal signal may interrupt a call that we have received. Otherwise the call would
     * start again without our reply, and its rule would be spent for nothing. */
    unsigned flags = SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV;
    if (setpgid(0, 0) == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
        listener = (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags,
                                &(struct sock_fprog){COUNT(filter), filter});
    if (listener >= 0)
        execvp(*(char **)arguments, arguments);
    return BROKEN;
}

/* Returns the command's status as a shell gives it. */
static int supervise(void)
{
    int result = BROKEN;
    for (;;) {
        struct pollfd waiting = {.fd = listener, .events = POLLIN};
        if (poll(&waiting, 1, 2) > 0 && waiting.revents & POLLIN) {
            serve_call();
            continue;
        }
        int status;
        pid_t ended = waitpid(-1, &status, waiting.revents & POLLHUP ? 0 : WNOHANG);
        if (ended < 0)
            return result;
        if (ended == command)
            result = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
}

static void add_rule(char *text)
{
    errno = EINVAL;
    require(rule_count < MOST_RULES, text);
    struct rule *rule = &rules[rule_count++];
    rule->calls = strsep(&text, " ");
    rule->files = strsep(&text, " ");
    rule->when = strsep(&text, " ");
    rule->action = text;
    require(text, rule->calls);
}

int main(int argc, char **argv)
{
    int at = 1;
    for (; at < argc && strcmp(argv[at], "--") != 0; at++)
        if (strcmp(argv[at], "--no-io-uring") == 0)
            refuse_io_uring = true;
        else
            add_rule(argv[at]);
    errno = EINVAL;
    require(at + 1 < argc, "no command");

    static _Alignas(max_align_t) char stack[256 * 1024];
    prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0);
    command = clone(become_command, stack + sizeof stack,
                    CLONE_VM | CLONE_VFORK | CLONE_FILES | SIGCHLD, argv + at + 1);
    require(command > 0 && listener >= 0, "seccomp");
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SET_FLAGS, SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP);
    int status = supervise();
    for (size_t i = 0; i < rule_count; i++)
        if (rules[i].applied == 0 && (i == 0 || status == 0))
            return UNUSED;
    return status;
}
