/* Where the output goes: standard output, or a file that is replaced whole or not at all. */
#ifndef WSORT_TARGET_H
#define WSORT_TARGET_H

#include "job/job.h"

#include <limits.h>

struct target {
    int fd;
    const char *name;    /* for messages */
    const char *fd_name; /* for those about writing: the same, or the folder that `fd` is in */

    /* For a regular file, `fd` has no name until it becomes `entry` in `folder`. */
    int folder;        /* -1 if `fd` is the destination itself */
    int old;           /* the file to be replaced, or -1 */
    bool is_elsewhere; /* `fd` is in the temporary folder, since `folder` cannot hold it */
    /* Under the name sort, a file that cannot be replaced as it is gets the output copied into it.
     * Meanwhile that has a name in `folder`, or else in this one. */
    bool may_overwrite;
    int spare_folder; /* -1, unless `folder` cannot be written or lacks room */
    char entry[NAME_MAX + 1];
    char folder_path[PATH_MAX]; /* for messages; empty, or ends in a slash */
};

/* A NULL path means standard output. Call this before any input is read and before any thread or
 * arena exists. Descriptors 0 to 2 must be open, or a message could land in the file. The target
 * holds up to four more. */
bool target_open(struct job *job, struct target *target, const char *path);

/* Fails because the output is an input that was written to after its reading began. */
bool target_fail_changed(struct job *job, const char *name);

/* Puts the new file in place; without this call, the old file stays. Call it after the last write,
 * when all other threads have ended. It closes every descriptor of the old file, even a standard
 * one. */
bool target_commit(struct job *job, struct target *target);

#endif
