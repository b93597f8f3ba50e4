/*
 * Drops repeats as they are read, for --keep-order, so that they are neither copied nor sorted.
 * This is one worker's hash set of the lines that it has passed on. A worker's chunks ascend, so
 * the copy that passed was an earlier one. The set is only a shortcut: it forgets all when it is
 * full, and the sort finds the repeats that it misses.
 */
#ifndef WSORT_SEEN_SET_H
#define WSORT_SEEN_SET_H

#include "base/word.h"
#include "job/job.h"

/* All zero is a set that drops nothing. */
struct seen_set {
    const struct options *options;
    uint32_t *slots; /* 0, or a line's offset in `text` below eight bits of its hash */
    size_t size;     /* a power of two */
    char *text;
    size_t used, lines, hits; /* since it was last cleared */
    size_t bypass;            /* words to pass through before it is used again */
};

/* Opens a set that suits so many bytes of input, and takes at most `memory`. */
bool seen_set_open(struct job *job, struct seen_set *set, uint64_t bytes, size_t memory);

/* Removes the words, with or without keys, whose lines it knows. Returns how many are left. */
size_t seen_set_filter(struct seen_set *set, struct word *words, size_t count);

void seen_set_close(struct job *job, struct seen_set *set);

#endif
