/* Gives the finished output its name, in place of any file that has it. */
#ifndef WSORT_REPLACE_H
#define WSORT_REPLACE_H

#include "write/target.h"

enum { ENTRY_CHANGED = -1 };

/* Closes `fd`, and every descriptor that the process has of `old`. Returns 0 or an errno. After a
 * failure the entry holds the old or the whole new content, or a message has said where the new
 * content is. No other thread may be running.
 *
 * If the old file was an input, `as_read` is its status from before the reading, and otherwise
 * NULL. An entry that no longer agrees with it stays, and the result is ENTRY_CHANGED. */
int replace_entry(const struct target *target, const struct stat *as_read);

#endif
