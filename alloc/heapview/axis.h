/*
 * Where in the picture each offset lies. All rows share the axis, so a block stays in its column.
 * It is not to scale: a stretch of bytes is as wide as its logarithm, or as the labels in it need.
 */
#ifndef HEAPVIEW_AXIS_H
#define HEAPVIEW_AXIS_H

#include <stddef.h>

/* Asks for at least `width` between two offsets. Each start but the lowest is another's end. */
struct span {
    size_t start;
    size_t end;
    size_t width;
};

struct axis {
    struct tick *ticks;
    size_t count;
    size_t width;
};

/* Sorts the spans, of which there is at least one. The caller frees `ticks`. */
struct axis axis_make(struct span *spans, size_t count, size_t least_width);

/* For the start or the end of a span. */
size_t axis_x(const struct axis *axis, size_t offset);

#endif
