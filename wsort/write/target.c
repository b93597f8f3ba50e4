/* A regular file is written without a name, in the folder where it belongs, and named once it is
 * whole. docs/safety.md states what that promises. */
#include "write/target.h"

#include "base/message.h"
#include "base/temporary.h"
#include "read/file_type.h"
#include "write/locate.h"
#include "write/permissions.h"
#include "write/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* A file system that gives no figures is taken to have room. */
static bool has_room(int folder, off_t size)
{
    struct statvfs disk;
    return fstatvfs(folder, &disk) != 0 || disk.f_blocks == 0 ||
           (uint64_t)disk.f_bavail * disk.f_frsize >= (uint64_t)size;
}

/* Opens the new file in a temporary folder with that much room. As a `spare`, that will also hold
 * its interim name. Returns 0 or an errno. */
static int open_elsewhere(struct target *target, const char *path, bool spare, off_t room)
{
    int folder = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return errno;
    int fd = has_room(folder, room) ? temporary_open(path) : -ENOSPC;
    if (fd >= 0 && spare)
        target->spare_folder = folder;
    else
        close(folder);
    if (fd < 0)
        return -fd;
    target->fd = fd;
    target->fd_name = path;
    target->is_elsewhere = true;
    return 0;
}

/* Takes the first temporary folder that works. GNU sort needs none for its output, so under that
 * name the system's is the last resort. Returns 0, or the errno of the first folder. */
static int open_in_any(const struct options *options, struct target *target, bool spare, off_t room)
{
    int error = open_elsewhere(target, options->temporary_folders[0], spare, room);
    for (size_t i = 1; error && i < options->temporary_count; i++)
        if (open_elsewhere(target, options->temporary_folders[i], spare, room) == 0)
            return 0;
    return error && options->as_sort && open_elsewhere(target, P_tmpdir, spare, room) == 0 ? 0
                                                                                           : error;
}

static bool open_new_file(struct job *job, struct target *target, off_t old_size)
{
    /* The new file is likely to be as large as the old, whose blocks a copy into it can reuse. */
    if (target->may_overwrite && !has_room(target->folder, old_size) &&
        open_in_any(job->options, target, true, old_size) == 0)
        return true;
    target->fd = temporary_open_in(target->folder, permissions_first_mode(target->old));
    if (target->fd >= 0)
        return true;
    bool shut_out = target->fd != -EOPNOTSUPP;
    if (shut_out && !target->may_overwrite)
        return job_fail(job, target->name, "cannot create a file in its folder: %s",
                        strerror(-target->fd));
    int error = open_in_any(job->options, target, shut_out, 0);
    return !error || job_fail(job, job->options->temporary_folders[0],
                              "cannot create a temporary file: %s", strerror(error));
}

bool target_open(struct job *job, struct target *target, const char *path)
{
    const char *name = path ? path : "standard output";
    *target = (struct target){.fd = STDOUT_FILENO,
                              .name = name,
                              .fd_name = name,
                              .folder = -1,
                              .old = -1,
                              .spare_folder = -1};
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
    target->may_overwrite = fd >= 0 && job->options->as_sort;
    return open_new_file(job, target, fd >= 0 ? status.st_size : 0);
}

/* Returns the packed type that the name of the output promises, if that is a regular file. */
static const struct file_type *promised_type(const struct target *target)
{
    if (target->folder >= 0)
        return file_type_of_name(target->entry);
    struct stat status;
    if (fstat(target->fd, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    char path[sizeof "/proc/self/fd/-2147483648"];
    char name[PATH_MAX] = "";
    snprintf(path, sizeof path, "/proc/self/fd/%d", target->fd);
    return readlink(path, name, sizeof name - 1) > 0 ? file_type_of_name(name) : NULL;
}

bool target_fail_changed(struct job *job, const char *name)
{
    return job_fail(job, name, "not replaced, since it is an input that changed during the sort");
}

bool target_commit(struct job *job, struct target *target)
{
    const struct file_type *promised = job->options->verbatim ? NULL : promised_type(target);
    if (promised)
        message_note(target->name, 0,
                     "the output is plain text, though the file's name ends in %s; "
                     "to pack it, pipe it to a program that does",
                     promised->suffix);

    /* Some file systems report a failed write only on closing, which a duplicate can do for a file
     * that must stay open. */
    bool straight = target->folder < 0;
    int fd = straight ? target->fd : dup(target->fd);
    if (fd < 0 || close(fd) != 0)
        return job_fail_errno(job, target->fd_name, errno);
    if (straight)
        return true;

    int error = replace_entry(target, job->in_place.path ? &job->in_place.status : NULL);
    close(target->folder);
    if (error == ENTRY_CHANGED)
        return target_fail_changed(job, target->name);
    return !error ||
           job_fail(job, target->name, "cannot put the new file in place: %s", strerror(error));
}
