/* A frame as text: the step, a line for each block, and the free list. */
#ifndef HEAPVIEW_TEXT_H
#define HEAPVIEW_TEXT_H

#include "frame.h"

void text_print(const struct frame *frame);

#endif
