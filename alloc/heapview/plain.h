/*
 * Steps in the plain notation: "a = malloc 10". There a name is any word, even "*p" or "//", so the
 * text is tried as a plain step before it is read as C.
 */
#ifndef HEAPVIEW_PLAIN_H
#define HEAPVIEW_PLAIN_H

#include "source.h"
#include "step.h"

/* Reads a step, if the text up to the next line end, ';' or '#' is one. Or else passes nothing. */
bool plain_read(struct source *source, struct variables *variables, struct step *step);

#endif
