/* Makes a new block all zero, without making pages resident that need not be. */
#ifndef ALLOC_ZERO_H
#define ALLOC_ZERO_H

#include "heap/heap.h"

#include <string.h>

/* From here on, only the pages that are not zero are written, since the others may be absent. */
#define SPARING_FROM (128 * KIB)
#define SMALLEST_PAGE (4 * KIB)

/* Reading a page that was never written makes nothing resident. */
static inline void zero_sparingly(char *at, size_t size)
{
    for (size_t step; size > 0; at += step, size -= step) {
        step = min_size(size, SMALLEST_PAGE - (uintptr_t)at % SMALLEST_PAGE);
        if (*at != 0 || memcmp(at, at + 1, step - 1) != 0)
            memset(at, 0, step);
    }
}

/* `zeros` is the part that is known to be zero already. */
static ALWAYS_INLINE void *zero_block(char *block, size_t size, struct extent zeros)
{
    if (LIKELY(size < SPARING_FROM))
        return memset(block, 0, size);
    zero_sparingly(block, min_size(zeros.start, size));
    zero_sparingly(block + zeros.end, size - min_size(zeros.end, size));
    return block;
}

#endif
