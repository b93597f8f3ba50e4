/*
 * Finds each word's bucket by a search tree without branches, several words at a time (P. Sanders
 * and S. Winkel, "Super scalar sample sort", 2004).
 *
 * The first tree holds the splitters' first eight bytes, which settles most words. A word that ties
 * with a longer splitter goes on to the next level's tree, whose keys are the tie it came from and
 * six more bytes. So a long shared prefix costs a few more searches of the same kind.
 */
#ifndef WSORT_CLASSIFIER_H
#define WSORT_CLASSIFIER_H

#include "scatter/splitters.h"

/* These levels cover a word of 100 bytes. Longer ties are settled by comparing whole words. */
enum { CLASSIFIER_LEVELS = 17 };

struct classifier {
    const struct kernel *kernel;
    const struct word *splitters;
    size_t count;
    size_t shared; /* bytes that all splitters open with, and that the levels leave out */
    size_t depth;
    struct forest
        levels[CLASSIFIER_LEVELS]; /* a leaf is the last bucket that its words can be in */
};

/* The splitters must not be empty, and must last until it is closed. */
bool classifier_open(struct job *job, struct classifier *classifier, const struct word *splitters,
                     size_t count);

/* Stores each word's bucket number in `buckets`. `count` is at most BATCH_MOST. It is faster if
 * told that no word holds a 0. */
void classify(const struct classifier *classifier, const struct word *words, size_t count,
              bool has_zeros, uint16_t *buckets);

void classifier_close(struct job *job, struct classifier *classifier);

#endif
