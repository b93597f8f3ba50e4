/*
 * Holds what a command writes, in bounded space and at little cost to the command.
 *
 * Its output goes to a file in memory whose pages are allocated beforehand, so a write is one copy.
 * A pipe would need a reader, which takes a CPU from a command that uses them all, and a file on
 * disk would time the file system. Of its standard error only the end is kept.
 *
 * These functions exit when a system call fails.
 */
#ifndef CONTEST_CAPTURE_H
#define CONTEST_CAPTURE_H

#include <stdbool.h>
#include <sys/types.h>

struct capture {
    int output;  /* the file in memory */
    off_t limit; /* the most bytes that the command may put there */
    int errors;  /* the pipe from its standard error, or -1 once that has ended */
    size_t tail_length;
    char tail[4096];
};

/* Gives the command's standard output and error, which the caller closes once it has started. */
void capture_open(struct capture *capture, off_t limit, int *output, int *errors);

/* Reads some of the standard error without waiting. Returns whether there was any. */
bool capture_read_errors(struct capture *capture);

bool capture_is_over_limit(const struct capture *capture);

/* Makes the output unchangeable. Returns false while a process still has it open or mapped. */
bool capture_seal(const struct capture *capture);

/* Copies the output, cut one byte past the limit, to a file, and the errors' end to our own. */
void capture_deliver(struct capture *capture, int file);

#endif
