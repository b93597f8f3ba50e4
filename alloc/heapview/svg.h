/* The frames as a picture, a row for each. */
#ifndef HEAPVIEW_SVG_H
#define HEAPVIEW_SVG_H

#include "frame.h"

/* Over all rows. Viewers give up on pictures not much larger. */
enum { SVG_BLOCKS_MAX = 50000 };

/* There is at least one frame. `closing` may be "". */
void svg_print(const struct frame *frames, size_t count, const char *title, const char *closing);

#endif
