/* Gives a new file the permissions of the one that it replaces. `old` is a descriptor of that one,
 * or -1 if there is none. */
#ifndef WSORT_PERMISSIONS_H
#define WSORT_PERMISSIONS_H

#include <sys/types.h>

/* Returns the mode to create the file with. A file that replaces another is private until it has
 * that one's permissions; any other is left to the umask or the folder's default ACL. */
mode_t permissions_first_mode(int old);

/* Call this before writing to a file that has a name. On SMB the mode does not make it private. */
void permissions_protect(int old, int to);

/* Copies the mode and, where allowed, the owner, group, ACL and labels. Returns 0 or an errno. Sets
 * `acl_refusal` to the errno for which an ACL was not copied, or to 0. */
int permissions_copy(int old, int to, int *acl_refusal);

/* Tells the user of such a refusal, if there was one. */
void permissions_warn(const char *name, int acl_refusal);

#endif
