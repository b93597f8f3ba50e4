/* Reads a script step by step. A wrong one ends the program with its line and the cause. */
#ifndef HEAPVIEW_SCRIPT_H
#define HEAPVIEW_SCRIPT_H

#include "expression.h"

struct script {
    struct source source;
    struct parser parser;
    struct type declared; /* of the declaration that is being read, without stars */
    bool declaring;       /* another name of it follows */
    bool has_steps;
    enum { MAIN_NONE, MAIN_OPEN, MAIN_RETURNED, MAIN_CLOSED } main;
};

/* The caller closes the file. */
void script_start(struct script *script, FILE *file, const char *title, struct machine machine);

/* False at the end. Take each step before reading the next, which may copy its result. */
bool script_next(struct script *script, struct step *step);

/* The variables last until then. */
void script_free(struct script *script);

#endif
