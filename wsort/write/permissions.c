#include "write/permissions.h"

#include "base/message.h"
#include "base/system.h"

#include <errno.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define POSIX_ACL "system.posix_acl_access"
#define NFS4_ACL "system.nfs4_acl"
#define SMB_ACL "system.cifs_acl" /* listxattr does not show it */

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
    int error = size < 0 ? errno : 0;
    if (error == ENODATA || error == EOPNOTSUPP)
        return 0;
    char present[XATTR_SIZE_MAX];
    ssize_t present_size = fgetxattr(to, name, present, sizeof present);
    /* A file system without attributes may answer EIO for every file, as rclone's does. */
    if (error)
        return error == EIO && present_size < 0 && errno == EIO ? 0 : error;
    /* Both files may have inherited an ACL that the user has no right to set. */
    if (present_size == size && memcmp(present, value, (size_t)size) == 0)
        return 0;
    return fsetxattr(to, name, value, (size_t)size, 0) == 0 ? 0 : errno;
}

static int copy_acl(int from, int to, const char *name, int *refusal)
{
    int error = copy_attribute(from, to, name);
    if (!is_refusal(error))
        return error;
    *refusal = error;
    return 0;
}

/* Other security attributes are not copied, because they vouch for the old content. */
static bool is_label(const char *name)
{
    return strncmp(name, "user.", strlen("user.")) == 0 || strcmp(name, "security.selinux") == 0;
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

void permissions_protect(int old, int to)
{
    if (old >= 0)
        copy_attribute(old, to, SMB_ACL); /* permissions_copy reports a failure */
}

int permissions_copy(int old, int to, int *acl_refusal)
{
    *acl_refusal = 0;
    if (old < 0)
        return 0;
    struct stat status;
    if (fstat(old, &status) != 0)
        return errno;
    mode_t mode = status.st_mode & ALLPERMS;
    bool same_group = fchown(to, (uid_t)-1, status.st_gid) == 0;
    if (fchown(to, status.st_uid, (gid_t)-1) != 0)
        mode &= ~(mode_t)S_ISUID;

    fremovexattr(to, POSIX_ACL); /* the folder's default, if it has one */
    int error = copy_labels(old, to);
    if (!error)
        error = copy_acl(old, to, POSIX_ACL, acl_refusal);
    /* The group's bits now apply to other people, who get no more than everyone had. */
    if (*acl_refusal || !same_group)
        mode &= ~(mode_t)(S_ISGID | S_IRWXG) | (mode & S_IRWXO) << 3;
    if (!error)
        error = copy_acl(old, to, NFS4_ACL, acl_refusal);
    if (!error && fchmod(to, mode) != 0 && !is_refusal(errno))
        error = errno;
    /* This comes last, since a change of mode rewrites it under the mount option cifsacl. */
    return error ? error : copy_acl(old, to, SMB_ACL, acl_refusal);
}

/* It is no mere note: GNU sort keeps the rights, so this shows under the name sort too. */
void permissions_warn(const char *name, int acl_refusal)
{
    if (acl_refusal)
        message(name, 0, "cannot keep the access control list, so check who may read the file: %s",
                strerror(acl_refusal));
}
