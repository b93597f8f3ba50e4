/* Gives the finished output its name, in place of any file that has it. */
#ifndef WSORT_REPLACE_H
#define WSORT_REPLACE_H

#include "write/target.h"

/* Closes `fd`, and every descriptor that the process has of `old`. Returns 0 or an errno. After a
 * failure the entry holds the old or the whole new content, or a message has said where the new
 * content is. No other thread may be running. */
int replace_entry(const struct target *target);

#endif
