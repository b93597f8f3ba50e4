/* The command line. */
#ifndef HEAPVIEW_OPTIONS_H
#define HEAPVIEW_OPTIONS_H

#include "engine.h"

enum task { TASK_TEXT, TASK_SVG, TASK_HELP, TASK_VERSION };

struct options {
    enum task task;
    const struct rules *rules; /* NULL for the arena */
    size_t pool;
    enum fit fit;
    enum merge merge;
    size_t word;        /* the bytes of a pointer on the machine that is shown */
    bool headers;       /* whether to show their fields */
    const char *script; /* NULL for standard input */
};

extern const char options_help[];

/* A wrong flag ends the program. */
struct options options_parse(int argc, char **argv);

#endif
