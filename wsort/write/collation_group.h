/*
 * Under --collate, puts words with equal keys into strcoll's order. They differ only in accents,
 * case and punctuation, or beyond the part of a long line that its key covers.
 *
 * Longer keys could not replace this: glibc's strxfrm and strcoll disagree about a few such words,
 * "9a" and "9-A" for one, and GNU sort and its users' files follow strcoll. A group that outgrows
 * its share of the budget is sorted by an external merge sort.
 */
#ifndef WSORT_COLLATION_GROUP_H
#define WSORT_COLLATION_GROUP_H

#include "order/key.h"
#include "write/run_file.h"

/* A group holds neighbouring words with equal keys. The caller adds words, those that compare equal
 * in the order of the input. It then sorts them and takes them all, which empties the group. */
struct collation_group {
    struct job *job;
    struct keys keys;

    /* The word last added is still the caller's text, so a group of one is never copied. */
    struct word newest;
    uint64_t newest_copies;

    /* The words before it are in memory. Until it is sorted, a group that has spilled has at least
     * one here. */
    struct buffer text, members;
    size_t used, count, taken;

    /* Earlier words are in files. Run i is open if bit i of `spills` is set, and holds 2^i
     * spills. */
    uint64_t spills;
    struct run_file runs[64];
    struct run_file merged; /* all of them, once sorted */
};

struct collation_group *collation_group_new(struct job *job);
void collation_group_free(struct collation_group *group);

/* Returns whether the word belongs in the group. If not, sort and empty the group first. */
bool collation_group_admits(const struct collation_group *group, struct word word);

/* The text must last until the next word is added, or the group is detached or emptied. */
bool collation_group_add(struct collation_group *group, struct word word, uint64_t copies);

/* Copies the word last added, so that its text may be freed. */
bool collation_group_detach(struct collation_group *group);

bool collation_group_sort(struct collation_group *group);

/* Gives the next word in the order of output, which lasts until the next call. Returns false at the
 * end, or for a failure. */
bool collation_group_take(struct collation_group *group, struct word *word, uint64_t *copies);

#endif
