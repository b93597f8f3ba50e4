/* Gives a new file the permissions of the one that it replaces. `old` is a descriptor of that one,
 * or -1 if there is none. */
#ifndef WSORT_PERMISSIONS_H
#define WSORT_PERMISSIONS_H

#include <sys/types.h>

/* Returns the mode to create the file with. A file that replaces another is private until it has
 * that one's permissions; any other is left to the umask or the folder's default ACL. */
mode_t permissions_first_mode(int old);

/* Copies the mode and, where allowed, the owner, group, ACL and labels. Returns 0 or an errno. */
int permissions_copy(int old, int to);

#endif
