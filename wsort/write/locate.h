/* Finds and opens the file behind the output's path. */
#ifndef WSORT_LOCATE_H
#define WSORT_LOCATE_H

#include "write/target.h"

/* Follows symbolic links to the final directory entry, which need not exist. Sets the target's
 * `folder`, `folder_path` and `entry`. Returns 0 or an errno. */
int locate(struct target *target, const char *start);

/* The links of /proc stand for open files, and their text need not be a path. */
bool is_in_proc(int folder);

/* Opens the entry for writing, and changes nothing in it. Returns as open(2) does. */
int open_entry(const struct target *target, bool in_proc);

#endif
