#include "write/locate.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { MOST_LINKS = 40 }; /* as many as the kernel follows */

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

    size_t kept = path[0] == '/' ? 0 : strlen(target->folder_path);
    snprintf(target->folder_path + kept, sizeof target->folder_path - kept, "%s", path);
    return 0;
}

bool is_in_proc(int folder)
{
    struct statfs system;
    return fstatfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

/* Applies the rule of fs.protected_symlinks, which the kernel cannot do for links that we
 * follow. */
static bool may_follow(int folder, const struct stat *link)
{
    const mode_t shared = S_ISVTX | S_IWOTH;
    struct stat status;
    return link->st_uid == geteuid() ||
           (fstat(folder, &status) == 0 &&
            ((status.st_mode & shared) != shared || status.st_uid == link->st_uid));
}

int locate(struct target *target, const char *start)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s", start) >= PATH_MAX)
        return ENAMETOOLONG;
    target->folder = AT_FDCWD;
    target->folder_path[0] = '\0';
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

/* Returns the descriptor of this process that an entry of /proc stands for, or -1. */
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

/* Sharing a descriptor keeps its position, and works for a socket too. */
int open_entry(const struct target *target, bool in_proc)
{
    int own = in_proc ? own_descriptor(target) : -1;
    if (own >= 0)
        return fcntl(own, F_DUPFD_CLOEXEC, 0);
    int flags = O_WRONLY | O_NOCTTY | O_CLOEXEC | (in_proc ? O_APPEND : O_NOFOLLOW);
    return TEMP_FAILURE_RETRY(openat(target->folder, target->entry, flags));
}
