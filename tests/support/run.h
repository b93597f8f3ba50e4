/*
 * Runs a program as a user would, in the test's scratch folder, and keeps what it printed.
 *
 *     struct outcome got = run_wsort((struct run){.args = {"-r"}, .input = BYTES("a\nb")});
 *     cr_expect_str_eq(got.out.data, "b\na\n");
 *     outcome_free(&got);
 */
#ifndef SUPPORT_RUN_H
#define SUPPORT_RUN_H

#include "bytes.h"

#include <stdbool.h>

enum { RUN_MAX_STRINGS = 24 };

/* A terminal treats control characters and lines of over 4095 bytes as terminals do. */
enum input_kind { INPUT_FILE, INPUT_PIPE, INPUT_TERMINAL };

/* Every member may be left out. */
struct run {
    const char *args[RUN_MAX_STRINGS];
    const char *env[RUN_MAX_STRINGS]; /* NAME=VALUE, on top of the test's environment */
    struct bytes input;
    enum input_kind via;
    const char *output_path; /* standard output goes there, and is not kept */
    const char *script;      /* bash runs this, with the program and its arguments as "$@" */
    bool (*prepare)(void);   /* runs between fork and exec; false skips the test */
};

struct outcome {
    struct bytes out, err; /* a NUL follows each */
    int status;            /* the exit status, or 128 plus the signal */
    size_t peak; /* resident bytes of its largest process, the test's own at fork among them */
};

/* Runs $BUILD/wsort. One that hangs is ended by SIGALRM. */
struct outcome run_wsort(struct run run);

/* Runs a program from PATH, or by its absolute path. */
struct outcome run_program(const char *program, struct run run);

void outcome_free(struct outcome *outcome);

/* Opens a new terminal, which ptsname names. Returns the side that a user types at and reads. */
int terminal_open(void);

#endif
