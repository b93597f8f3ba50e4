/* The command line. */
#ifndef WSORT_OPTIONS_H
#define WSORT_OPTIONS_H

#include "kernel/kernel.h"

struct options {
    enum { SORT, SHOW_HELP, SHOW_VERSION } action;
    const char *const *paths; /* at least one; "-" is standard input */
    size_t path_count;
    unsigned parallel; /* 0: as many as there are CPUs */
    bool per_thread;
    const struct kernel *kernel;
};

extern const char options_help[];

/* Says what is wrong, if anything is, and returns false. */
bool options_parse(struct options *options, int argc, char **argv);

#endif
