/* One open input: a large regular file, which threads read in ranges, or else a stream. */
#ifndef WSORT_SOURCE_H
#define WSORT_SOURCE_H

#include "job/job.h"
#include "read/recognise.h"

#include <sys/stat.h>

struct source {
    const char *name; /* for messages */
    int fd;
    bool standard;
    bool ranged;
    uint64_t start, end; /* of a ranged source */
    struct stat status;
};

/* Returns whether the path names standard input. */
bool path_is_standard(const char *path);

/* Returns what messages call that input. */
const char *path_name(const struct options *options, const char *path);

/* Works as stat(2) does, but the path may name standard input. */
bool path_status(struct job *job, const char *path, struct stat *status);

/* Fails for a path that could not be read, with the cause that reading would give. Opens nothing,
 * since the writer of a FIFO would notice. */
bool path_check(struct job *job, const char *path, struct stat *status);

/* Files of /proc and /sys have no blocks, and their sizes and times mean nothing. */
static inline bool may_be_virtual(const struct stat *status)
{
    return status->st_blocks == 0;
}

/* Returns whether the two are of different files, or of one that was written to in between. */
bool file_has_changed(const struct stat *then, const struct stat *now);

bool source_open(struct job *job, struct source *source, const char *path);

/* Call this after the last read. It fails if a regular file has changed since it was opened. */
bool source_finish(struct job *job, struct source *source);

bool source_fail_changed(struct job *job, const struct source *source);

void source_close(struct source *source);

#endif
