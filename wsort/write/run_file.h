/* A sorted run of words in a nameless file: written once, then read once in the same order. Unlike
 * the spill file, it gives its disk space back as soon as it has been merged. */
#ifndef WSORT_RUN_FILE_H
#define WSORT_RUN_FILE_H

#include "job/buffer.h"

#include <stdio.h>

struct run_file {
    FILE *file; /* NULL once it is closed */
    const char *folder;
    uint64_t unread; /* words */
    size_t longest;
    struct buffer buffer;
    struct word word; /* the word last read, which occurs `copies` times */
    uint64_t copies;
};

bool run_file_open(struct run_file *run, struct job *job);

bool run_file_write(struct run_file *run, struct word word, uint64_t copies);

/* Ends the writing, and prepares to read from the start. */
bool run_file_rewind(struct run_file *run);

/* Replaces `word` and `copies`. Returns false at the end, or for a failure. */
bool run_file_read(struct run_file *run);

void run_file_close(struct run_file *run);

#endif
