/* Where the output goes: standard output, or a file that is replaced whole or not at all. */
#ifndef WSORT_TARGET_H
#define WSORT_TARGET_H

#include "job.h"

struct target {
    int fd;
    const char *name; /* for messages */
};

/* NULL is standard output. Called before any input is read and any thread or arena exists. */
bool target_open(struct job *job, struct target *target, const char *path);

/* After the last write, with all threads ended. Without this call, the old file stays. */
bool target_commit(struct job *job, struct target *target);

#endif
