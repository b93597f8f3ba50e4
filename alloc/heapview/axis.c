#include "axis.h"

#include "array.h"

#include <stdlib.h>

enum { WIDTH_PER_DOUBLING = 8 };

struct tick {
    size_t offset;
    size_t x;
};

static int compare(size_t left, size_t right)
{
    return (left > right) - (left < right);
}

static int compare_ends(const void *left, const void *right)
{
    return compare(((const struct span *)left)->end, ((const struct span *)right)->end);
}

static int compare_tick(const void *offset, const void *tick)
{
    return compare(*(const size_t *)offset, ((const struct tick *)tick)->offset);
}

size_t axis_x(const struct axis *axis, size_t offset)
{
    const struct tick *tick =
        bsearch(&offset, axis->ticks, axis->count, sizeof *tick, compare_tick);
    return tick->x;
}

static size_t natural_width(size_t bytes)
{
    size_t width = 0;
    for (; bytes > 0; bytes /= 2)
        width += WIDTH_PER_DOUBLING;
    return width;
}

struct axis axis_make(struct span *spans, size_t count, size_t least_width)
{
    qsort(spans, count, sizeof *spans, compare_ends);
    struct axis axis = {.ticks = array_resize(NULL, count + 1, sizeof(struct tick)), .count = 1};
    struct tick *last = axis.ticks;
    *last = (struct tick){spans[0].start, 0};
    for (const struct span *span = spans; span < spans + count; span++) {
        if (span->end != last->offset) {
            last[1] = (struct tick){span->end, last->x + natural_width(span->end - last->offset)};
            last = &axis.ticks[axis.count++];
        }
        size_t needed = axis_x(&axis, span->start) + span->width;
        last->x = needed > last->x ? needed : last->x;
    }
    size_t width = last->x;
    if (width > 0 && width < least_width)
        for (size_t i = 0; i < axis.count; i++)
            axis.ticks[i].x = axis.ticks[i].x * least_width / width;
    axis.width = last->x;
    return axis;
}
