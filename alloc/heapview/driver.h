/* What heapview needs of a heap. A run drives one heap, which lasts until the program ends. */
#ifndef HEAPVIEW_DRIVER_H
#define HEAPVIEW_DRIVER_H

#include "frame.h"
#include "options.h"

struct outcome {
    void *pointer;
    const char *refusal; /* the heap's own words, if it would not take the operand */
};

struct driver {
    char title[128];
    size_t header; /* its size */
    bool aborts;   /* a program, when it refuses a pointer */
    bool defrags;  /* or else `perform` is never asked to */

    /* `stale`: the step's operand is neither NULL nor a used block. */
    struct outcome (*perform)(const struct step *step, bool stale);

    /* Adds the blocks, without names, and the list. */
    void (*survey)(struct frame *frame);

    /* Words the closing line from the last frame. NULL if there is none. */
    void (*summarise)(const struct frame *frame, char *line, size_t size);
};

struct driver drive_textbook(const struct options *options);
struct driver drive_arena(const struct options *options);

extern const char *const fit_names[FIT_WORST + 1];

#endif
