#include "write/permissions.h"

#include "base/system.h"

#include <errno.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ACCESS_ACL "system.posix_acl_access"

mode_t permissions_first_mode(int old)
{
    return old >= 0 ? S_IRUSR | S_IWUSR : DEFFILEMODE;
}

/* Tells an operation that the user or the file system may not do from one that went wrong. */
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
    return fsetxattr(to, name, value, (size_t)size, 0) == 0 ? 0 : errno;
}

/* Other security attributes are not copied, because they vouch for the old content. */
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

int permissions_copy(int old, int to)
{
    if (old < 0)
        return 0;
    struct stat status;
    if (fstat(old, &status) != 0)
        return errno;
    mode_t mode = status.st_mode & ALLPERMS;
    bool same_group = fchown(to, (uid_t)-1, status.st_gid) == 0;
    if (fchown(to, status.st_uid, (gid_t)-1) != 0)
        mode &= ~(mode_t)S_ISUID;

    int error = copy_labels(old, to);
    if (error)
        return error;
    fremovexattr(to, ACCESS_ACL); /* the folder's default, if it has one */
    error = copy_attribute(old, to, ACCESS_ACL);
    if (error && !is_refusal(error))
        return error;
    /* The group's bits now apply to other people, who get no more than everyone had. */
    if (error || !same_group)
        mode &= ~(mode_t)(S_ISGID | S_IRWXG) | (mode & S_IRWXO) << 3;
    return fchmod(to, mode) == 0 || is_refusal(errno) ? 0 : errno;
}
