/* Takes one step on a heap, and keeps track of which name holds which block. */
#ifndef HEAPVIEW_REPLAY_H
#define HEAPVIEW_REPLAY_H

#include "driver.h"

/* The frame that follows `before`. The caller frees it. */
struct frame replay(const struct driver *driver, const struct frame *before,
                    const struct step *step);

#endif
