/* No system call links over an existing name, so the new file is given an interim name and renamed.
 *
 * An SMB server refuses a rename while either file is open. Linux then deletes the destination and
 * tries again, which can fail too. So nothing here holds either file at the rename, and a failed
 * rename is not trusted to have changed nothing.
 *
 * Where the target allows it and a rename will not do, the interim file is copied into the old one.
 * Helpers return 0 or an errno. */
#include "write/replace.h"

#include "base/io.h"
#include "base/message.h"
#include "base/size.h"
#include "base/temporary.h"
#include "read/source.h"
#include "write/descriptors.h"
#include "write/locate.h"
#include "write/permissions.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NEW, OLD, FILES };

struct replacement {
    const struct target *target; /* for the folder and the entry */
    int fds[FILES];              /* OLD is -1 if there is no old file */
    struct stat old;
    const struct stat *as_read;
    struct temporary_name interim;
    int interim_folder;
    bool overwrites; /* the old file is, or will be, written into */
    bool linkable;   /* NEW is in the folder, and has its permissions */
    bool renaming;   /* the interim name has all of the new content, and the old may be gone */
    int acl_refusal;
    int error;
};

static size_t file_count(const struct replacement *replacement)
{
    return replacement->fds[OLD] >= 0 ? FILES : 1;
}

static void close_files(const struct replacement *replacement)
{
    close(replacement->fds[NEW]);
    if (replacement->fds[OLD] >= 0)
        close(replacement->fds[OLD]);
}

/* ---- Naming the new file */

/* Linking by descriptor takes a privilege or Linux 6.10; linking by path takes /proc. */
static bool link_as(const struct replacement *replacement, const char *entry)
{
    int fd = replacement->fds[NEW];
    int folder = replacement->interim_folder;
    char path[sizeof "/proc/self/fd/-2147483648"];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    return replacement->linkable && (linkat(fd, "", folder, entry, AT_EMPTY_PATH) == 0 ||
                                     linkat(AT_FDCWD, path, folder, entry, AT_SYMLINK_FOLLOW) == 0);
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

/* Copies the new file to that name, for when it cannot be linked. */
static int copy_as(struct replacement *replacement, const char *entry)
{
    int old = replacement->fds[OLD];
    int copy = openat(replacement->interim_folder, entry, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                      permissions_first_mode(old));
    if (copy < 0)
        return errno;
    if (replacement->overwrites)
        fchmod(copy, permissions_first_mode(old)); /* the umask may forbid reading it back */
    permissions_protect(old, copy);
    int error = copy_content(replacement->fds[NEW], copy);
    if (!error && !replacement->overwrites)
        error = permissions_copy(old, copy, &replacement->acl_refusal);
    return close(copy) == 0 || error ? error : errno;
}

/* ---- After a failure */

/* Opening asks the server, where stat may answer from a cache. It also fails for a file that the
 * server will delete as soon as another program closes it. */
static bool old_remains(const struct replacement *replacement)
{
    int fd = replacement->target->old >= 0 ? open_entry(replacement->target, false) : -1;
    if (fd < 0)
        return false;
    bool same = descriptor_is_of(fd, &replacement->old);
    close(fd);
    return same;
}

/* Removes the interim file, unless it may be the only copy. Returns whether it is kept. */
static bool remove_or_keep_interim(const struct replacement *replacement)
{
    int folder = replacement->interim_folder;
    const char *interim = replacement->interim.text;
    if (replacement->renaming && (replacement->overwrites || !old_remains(replacement)))
        return faccessat(folder, interim, F_OK, 0) == 0 || errno != ENOENT;
    unlinkat(folder, interim, 0);
    return false;
}

static void report_interim_path(const struct replacement *replacement)
{
    const struct target *target = replacement->target;
    char path[sizeof target->folder_path + 1 + sizeof replacement->interim.text];
    bool spare = target->spare_folder >= 0;
    snprintf(path, sizeof path, "%s%s%s", spare ? target->fd_name : target->folder_path,
             spare ? "/" : "", replacement->interim.text);
    message_quoting(target->name, 0, "the whole new content is kept in ", path, strlen(path));
}

/* ---- Replacing */

/* Opening the file makes NFS ask the server, where stat alone may answer from a cache. A file that
 * has been moved away or removed loses nothing by the rename. */
static int check_unchanged(const struct replacement *replacement)
{
    const struct target *target = replacement->target;
    int fd = openat(target->folder, target->entry,
                    O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_NOCTTY | O_CLOEXEC);
    if (fd >= 0)
        close(fd);
    struct stat now;
    if (fstatat(target->folder, target->entry, &now, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT ? 0 : errno;
    return file_has_changed(replacement->as_read, &now) ? ENTRY_CHANGED : 0;
}

/* The old file is cut last, so that the new content can have its blocks on a full disk. */
static int overwrite(struct replacement *replacement)
{
    const char *interim = replacement->interim.text;
    replacement->overwrites = true;
    int from = openat(replacement->interim_folder, interim, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    int to = from < 0 ? -1 : open_entry(replacement->target, false);
    int error = to < 0 ? errno : copy_content(from, to);
    if (!error && ftruncate(to, lseek(to, 0, SEEK_CUR)) != 0)
        error = errno;
    if (to >= 0 && close(to) != 0 && !error)
        error = errno;
    if (from >= 0)
        close(from);
    if (!error)
        unlinkat(replacement->interim_folder, interim, 0);
    return error;
}

static int name_and_rename(struct replacement *replacement)
{
    const struct target *target = replacement->target;
    const char *interim = replacement->interim.text;
    int error = link_as(replacement, interim) ? 0 : copy_as(replacement, interim);
    close_files(replacement);
    if (!error && replacement->as_read)
        error = check_unchanged(replacement);
    if (error)
        return error;
    replacement->renaming = true;
    if (replacement->overwrites)
        return overwrite(replacement);
    error = renameat(target->folder, interim, target->folder, target->entry) == 0 ? 0 : errno;
    /* The first is what a mount point gives. */
    bool refused = error == EBUSY || error == EPERM || error == EACCES;
    return refused && target->may_overwrite ? overwrite(replacement) : error;
}

static int receive_and_rename(struct replacement *replacement, int socket)
{
    int error = descriptors_receive(socket, replacement->fds, file_count(replacement));
    return error ? error : name_and_rename(replacement);
}

/* The child cleans up after a failure. If its parent has been killed, it also tells the user where
 * the new content is. */
static _Noreturn void child_main(struct replacement *shared, int socket, pid_t parent)
{
    setsid();
    shared->error = receive_and_rename(shared, socket);
    if (shared->error && remove_or_keep_interim(shared) && getppid() != parent)
        report_interim_path(shared);
    _exit(0);
}

/* vfork copies no page tables, and is safe as in posix_spawn: no other thread runs, and no signal
 * handler can. */
static int run_child(struct replacement *shared, int socket)
{
    shared->error = ECANCELED; /* stands if the child is killed */
    pid_t parent = getpid();
    /* NOLINTBEGIN(clang-analyzer-security.insecureAPI.vfork, clang-analyzer-unix.Vfork) */
    pid_t child = vfork();
    if (child == 0)
        child_main(shared, socket, parent);
    /* NOLINTEND(clang-analyzer-security.insecureAPI.vfork, clang-analyzer-unix.Vfork) */
    if (child < 0)
        return receive_and_rename(shared, socket);
    waitpid(child, NULL, 0);
    return shared->error;
}

/* A kill in the midst of name_and_rename would leave the interim name behind. So a child does it,
 * if one can be had, in a session of its own, where a kill of this process or its group does not
 * reach. The files go through a socket: if the child inherited them, its sleeping parent would hold
 * them too. The mapping is shared even where vfork is fork, as under valgrind and qemu. */
static int replace_in_child(struct replacement *replacement)
{
    struct replacement *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return name_and_rename(replacement);
    *shared = *replacement;
    int socket = descriptors_send(shared->fds, file_count(shared));
    int error = socket < 0 ? name_and_rename(shared) : run_child(shared, socket);
    if (socket >= 0)
        close(socket);
    *replacement = *shared;
    munmap(shared, sizeof *shared);
    return error;
}

/* Signals wait until the user has been told where the content is. */
static int replace_with_signals_blocked(struct replacement *replacement)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = replace_in_child(replacement);
    if (error && remove_or_keep_interim(replacement))
        report_interim_path(replacement);
    if (!error && !replacement->overwrites)
        permissions_warn(replacement->target->name, replacement->acl_refusal);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

static bool would_change_file(const struct replacement *replacement)
{
    const struct stat *old = &replacement->old;
    struct stat new;
    return old->st_nlink > 1 || replacement->acl_refusal ||
           fstat(replacement->fds[NEW], &new) != 0 || new.st_uid != old->st_uid ||
           new.st_gid != old->st_gid;
}

int replace_entry(const struct target *target, const struct stat *as_read)
{
    bool spare = target->spare_folder >= 0;
    struct replacement replacement = {.target = target,
                                      .fds = {target->fd, target->old},
                                      .as_read = as_read,
                                      .interim_folder =
                                          spare ? target->spare_folder : target->folder};
    /* gocryptfs and SMB set permissions by name, and so only on a copy. Any other cause of failure
     * will show there again. */
    replacement.linkable =
        spare || (!target->is_elsewhere &&
                  permissions_copy(target->old, target->fd, &replacement.acl_refusal) == 0);
    int error = target->old >= 0 && fstat(target->old, &replacement.old) != 0 ? errno : 0;
    if (error || (target->old < 0 && link_as(&replacement, target->entry))) {
        close_files(&replacement);
        return error;
    }
    /* Whoever passed on a descriptor for writing may use it again, and would miss a new file. */
    bool has_writer =
        target->old >= 0 && descriptors_close_others(&replacement.old, target->old, target->folder);
    replacement.overwrites =
        spare || (target->may_overwrite && (has_writer || would_change_file(&replacement)));
    if (replacement.overwrites)
        fchmod(target->fd, permissions_first_mode(target->old)); /* so that it can be read back */
    replacement.interim = temporary_name();
    return replace_with_signals_blocked(&replacement);
}
