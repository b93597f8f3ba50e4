/* A regular file is written without a name, in the folder where it belongs, and named once it is
 * whole. docs/wsort-safety.md states what that promises. Helpers here return 0 or an errno. */
#include "write/target.h"

#include "io.h"
#include "size.h"
#include "temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ACCESS_ACL "system.posix_acl_access"

enum { MOST_LINKS = 40 }; /* as many as the kernel follows */

static int error_of(long result)
{
    return result < 0 ? errno : 0;
}

/* ---- Finding the file */

/* Moves `folder` and `entry` to the last part of a path that starts at `folder`. */
static int step_to(struct target *target, char *path)
{
    char *slash = strrchr(path, '/');
    char *entry = slash ? slash + 1 : path;
    size_t length = strlen(entry);
    if (length == 0)
        return slash ? EISDIR : ENOENT;
    if (length > NAME_MAX)
        return ENAMETOOLONG;
    memcpy(target->entry, entry, length + 1);
    *entry = '\0';

    int folder = TEMP_FAILURE_RETRY(
        openat(target->folder, slash ? path : ".", O_PATH | O_DIRECTORY | O_CLOEXEC));
    if (folder < 0)
        return errno;
    if (target->folder != AT_FDCWD)
        close(target->folder);
    target->folder = folder;
    return 0;
}

/* The links of /proc stand for open files, and their text need not be a path. */
static bool is_in_proc(int folder)
{
    struct statfs system;
    return fstatfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

/* The rule of fs.protected_symlinks, which the kernel cannot apply to links that we follow. */
static bool may_follow(int folder, const struct stat *link)
{
    const mode_t shared = S_ISVTX | S_IWOTH;
    struct stat status;
    return link->st_uid == geteuid() ||
           (fstat(folder, &status) == 0 &&
            ((status.st_mode & shared) != shared || status.st_uid == link->st_uid));
}

/* Follows symbolic links to an entry that is none, and that need not exist. */
static int locate(struct target *target, const char *start)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s", start) >= PATH_MAX)
        return ENAMETOOLONG;
    target->folder = AT_FDCWD;
    for (int links = 0; links <= MOST_LINKS; links++) {
        int error = step_to(target, path);
        if (error || is_in_proc(target->folder))
            return error;
        struct stat status;
        if (fstatat(target->folder, target->entry, &status, AT_SYMLINK_NOFOLLOW) != 0)
            return errno == ENOENT ? 0 : errno;
        if (!S_ISLNK(status.st_mode))
            return 0;
        if (!may_follow(target->folder, &status))
            return EACCES;
        ssize_t length = readlinkat(target->folder, target->entry, path, sizeof path - 1);
        if (length < 0)
            return errno;
        path[length] = '\0';
    }
    return ELOOP;
}

/* The descriptor of ours that an entry of /proc stands for, or -1. */
static int own_descriptor(const struct target *target)
{
    char *end;
    int fd = (int)strtol(target->entry, &end, 10);
    struct stat named;
    struct stat ours;
    bool same = *end == '\0' && fstatat(target->folder, target->entry, &named, 0) == 0 &&
                fstat(fd, &ours) == 0 && named.st_dev == ours.st_dev && named.st_ino == ours.st_ino;
    return same ? fd : -1;
}

/* Opens what is there for writing, and changes nothing in it. Sharing a descriptor keeps its
 * position, and works for a socket too. */
static int open_entry(const struct target *target, bool in_proc)
{
    int own = in_proc ? own_descriptor(target) : -1;
    if (own >= 0)
        return fcntl(own, F_DUPFD_CLOEXEC, 0);
    int flags = O_WRONLY | O_NOCTTY | O_CLOEXEC | (in_proc ? O_APPEND : O_NOFOLLOW);
    return TEMP_FAILURE_RETRY(openat(target->folder, target->entry, flags));
}

/* A file that replaces another is private until it has that one's permissions. */
static mode_t first_mode(const struct target *target)
{
    return target->old >= 0 ? S_IRUSR | S_IWUSR : DEFFILEMODE;
}

bool target_open(struct job *job, struct target *target, const char *path)
{
    *target = (struct target){
        .fd = STDOUT_FILENO, .name = path ? path : "standard output", .folder = -1, .old = -1};
    if (!path)
        return true;
    int error = locate(target, path);
    if (error)
        return job_fail_errno(job, path, error);

    bool in_proc = is_in_proc(target->folder);
    int fd = open_entry(target, in_proc);
    struct stat status;
    if (fd < 0 ? errno != ENOENT || in_proc : fstat(fd, &status) != 0)
        return job_fail_errno(job, path, errno);
    if (fd >= 0 && (in_proc || !S_ISREG(status.st_mode))) {
        close(target->folder);
        target->folder = -1;
        target->fd = fd;
        return true;
    }
    target->old = fd;
    target->fd = temporary_open_in(target->folder, first_mode(target));
    return target->fd >= 0 ||
           job_fail(job, path, "cannot create a file in its folder: %s", strerror(-target->fd));
}

/* ---- Keeping its permissions */

/* What the user or the file system cannot do, as against what went wrong. */
static bool is_refusal(int error)
{
    return error == EPERM || error == EACCES || error == EINVAL || error == EOPNOTSUPP ||
           error == ENOSYS;
}

static int copy_attribute(int from, int to, const char *name)
{
    char value[XATTR_SIZE_MAX];
    ssize_t size = fgetxattr(from, name, value, sizeof value);
    if (size < 0)
        return errno == ENODATA || errno == EOPNOTSUPP ? 0 : errno;
    return error_of(fsetxattr(to, name, value, (size_t)size, 0));
}

/* Not the other security attributes: they vouch for the old content. */
static bool is_label(const char *name)
{
    return strncmp(name, "user.", strlen("user.")) == 0 || strcmp(name, "security.selinux") == 0 ||
           strcmp(name, "system.nfs4_acl") == 0;
}

static int copy_labels(int from, int to)
{
    char names[XATTR_LIST_MAX];
    ssize_t size = flistxattr(from, names, sizeof names);
    for (ssize_t at = 0; at < size; at += (ssize_t)strlen(names + at) + 1) {
        int error = is_label(names + at) ? copy_attribute(from, to, names + at) : 0;
        if (error && !is_refusal(error))
            return error;
    }
    return 0;
}

static int copy_permissions(int from, int to)
{
    if (from < 0)
        return 0;
    struct stat old;
    if (fstat(from, &old) != 0)
        return errno;
    mode_t mode = old.st_mode & ALLPERMS;
    bool same_group = fchown(to, (uid_t)-1, old.st_gid) == 0;
    if (fchown(to, old.st_uid, (gid_t)-1) != 0)
        mode &= ~(mode_t)S_ISUID;

    int error = copy_labels(from, to);
    if (error)
        return error;
    fremovexattr(to, ACCESS_ACL); /* the folder's default, if it has one */
    error = copy_attribute(from, to, ACCESS_ACL);
    if (error && !is_refusal(error))
        return error;
    /* The group's bits now apply to other people, who get no more than everyone had. */
    if (error || !same_group)
        mode &= ~(mode_t)(S_ISGID | S_IRWXG) | (mode & S_IRWXO) << 3;
    error = error_of(fchmod(to, mode));
    return is_refusal(error) ? 0 : error;
}

/* ---- Naming the new one */

/* Linking by descriptor takes a privilege or Linux 6.10; linking by path takes /proc. */
static bool link_as(const struct target *target, const char *entry)
{
    char path[sizeof "/proc/self/fd/-2147483648"];
    snprintf(path, sizeof path, "/proc/self/fd/%d", target->fd);
    return linkat(target->fd, "", target->folder, entry, AT_EMPTY_PATH) == 0 ||
           linkat(AT_FDCWD, path, target->folder, entry, AT_SYMLINK_FOLLOW) == 0;
}

static int copy_content(int from, int to)
{
    char buffer[128 * KIB];
    for (uint64_t offset = 0;; offset += sizeof buffer) {
        ssize_t got = read_at(from, buffer, sizeof buffer, offset);
        ssize_t put = got < 0 ? got : write_on(to, buffer, (size_t)got);
        int error = put < 0 ? (int)-put : 0;
        if (error || (size_t)got < sizeof buffer)
            return error;
    }
}

/* For a file that cannot be linked. */
static int copy_as(const struct target *target, const char *entry)
{
    int copy =
        openat(target->folder, entry, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, first_mode(target));
    if (copy < 0)
        return errno;
    int error = copy_content(target->fd, copy);
    if (!error)
        error = copy_permissions(target->old, copy);
    int late = error_of(close(copy));
    return error ? error : late;
}

/* No system call links over an existing name, so the file goes by way of another. */
static int replace(const struct target *target, const char *interim)
{
    int error = link_as(target, interim) ? 0 : copy_as(target, interim);
    if (error)
        return error;
    return error_of(renameat(target->folder, interim, target->folder, target->entry));
}

static int replace_or_undo(const struct target *target, const char *interim)
{
    int error = replace(target, interim);
    if (error)
        unlinkat(target->folder, interim, 0);
    return error;
}

/* A kill in the midst of replace would leave the interim name behind. So a child does it, in a
 * session of its own, where a kill of this process or its group does not reach. vfork copies no
 * page tables, and is safe as in posix_spawn: no other thread runs, and no signal handler can. */
static int replace_in_child(const struct target *target, const char *interim)
{
    /* NOLINTBEGIN(clang-analyzer-security.insecureAPI.vfork, clang-analyzer-unix.Vfork) */
    pid_t child = vfork();
    if (child == 0) {
        setsid();
        _exit(replace_or_undo(target, interim));
    }
    /* NOLINTEND(clang-analyzer-security.insecureAPI.vfork, clang-analyzer-unix.Vfork) */
    if (child < 0)
        return replace_or_undo(target, interim);
    int status;
    if (waitpid(child, &status, 0) == child && WIFEXITED(status))
        return WEXITSTATUS(status);
    unlinkat(target->folder, interim, 0);
    return ECANCELED;
}

static int publish(const struct target *target)
{
    int error = copy_permissions(target->old, target->fd);
    if (error || (target->old < 0 && link_as(target, target->entry)))
        return error;

    signal(SIGCHLD, SIG_DFL); /* inherited as ignored, it would discard the child's status */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    struct temporary_name interim = temporary_name();
    error = replace_in_child(target, interim.text);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

bool target_commit(struct job *job, struct target *target)
{
    /* Some file systems report a failed write only on closing, which a duplicate can do for a file
     * that must stay open. */
    bool straight = target->folder < 0;
    int fd = straight ? target->fd : dup(target->fd);
    if (fd < 0 || close(fd) != 0)
        return job_fail_errno(job, target->name, errno);
    if (straight)
        return true;

    int error = publish(target);
    close(target->fd);
    close(target->folder);
    if (target->old >= 0)
        close(target->old);
    return !error ||
           job_fail(job, target->name, "cannot put the new file in place: %s", strerror(error));
}
