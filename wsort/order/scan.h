/* Finds the words in a text, in slices that fit the L1 cache together with their words. */
#ifndef WSORT_SCAN_H
#define WSORT_SCAN_H

#include "base/word.h"
#include "kernel/kernel.h"

/* The kernel's find_ends may overshoot ENOUGH_ENDS by 64 in its last step. */
enum { BATCH_MOST = ENOUGH_ENDS + 64 };

struct scan {
    const char *word;  /* where the next word starts */
    const char *slice; /* where the search for its end goes on */
    const char *end;
};

static inline struct scan scan_start(const char *text, size_t size)
{
    return (struct scan){text, text, text + size};
}

static inline bool scan_done(const struct scan *scan)
{
    return scan->slice == scan->end;
}

/* Lists the next words, at most BATCH_MOST. Returns how many, which is none within a long line. */
size_t scan_next(struct scan *scan, const struct kernel *kernel, struct word *words);

#endif
