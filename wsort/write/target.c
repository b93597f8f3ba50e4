/* A regular file is written without a name, in the folder where it belongs, and named once it is
 * whole. docs/safety.md states what that promises. */
#include "write/target.h"

#include "base/temporary.h"
#include "write/locate.h"
#include "write/permissions.h"
#include "write/replace.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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
    target->fd = temporary_open_in(target->folder, permissions_first_mode(target->old));
    return target->fd >= 0 ||
           job_fail(job, path, "cannot create a file in its folder: %s", strerror(-target->fd));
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

    int error = replace_entry(target);
    close(target->folder);
    return !error ||
           job_fail(job, target->name, "cannot put the new file in place: %s", strerror(error));
}
