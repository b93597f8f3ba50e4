/* The nameless files that a job spills to: one in each temporary folder, filled in turn. */
#ifndef WSORT_SPILL_FILES_H
#define WSORT_SPILL_FILES_H

#include "job/options.h"

#include <pthread.h>
#include <sys/types.h>

struct job;

/* A range of one of the files. A size of 0 means that there is no extent. */
struct extent {
    uint64_t file : 8, offset : 56;
    uint64_t size;
    uint64_t stored; /* in the file, which is less than `size` if it is compressed */
};

struct spill_file {
    const char *folder;
    int fd;
    bool in_memory; /* on a tmpfs or ramfs */
    uint64_t room;  /* what its file system could take when it was opened */
    uint64_t size;  /* reserved so far */
};

struct spill_files {
    pthread_mutex_t lock; /* guards all but a file's folder and descriptor, which never change */
    size_t count;         /* 0 until something spills */
    size_t turn;          /* the file to try first for the next extent */
    bool noted_memory;
    struct spill_file files[TEMPORARY_FOLDERS_MOST];
};

/* Opens the files, unless they are open. A folder that cannot be used is left out with a note; the
 * job fails if none can. */
bool spill_files_open(struct job *job);

/* Reserves a range that nobody else will write. */
struct extent spill_files_reserve(struct job *job, uint64_t size);

/* The files' sizes at some time. */
struct spill_mark {
    uint64_t sizes[TEMPORARY_FOLDERS_MOST];
};

/* Call these between tasks. The second gives up all that was reserved since the first. */
struct spill_mark spill_files_mark(const struct job *job);
void spill_files_rewind(struct job *job, const struct spill_mark *mark);

/* Fails the job for any write error that a file system has deferred, as NFS does. */
bool spill_files_flush(struct job *job);

/* These record a failure, and return false. `result` is a negative errno. */
bool spill_file_fail(struct job *job, const struct spill_file *file, const char *verb,
                     ssize_t result);
bool spill_file_fail_damaged(struct job *job, const struct spill_file *file);

#endif
