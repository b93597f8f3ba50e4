/*
 * Under --collate, puts words that differ only in accents, case and punctuation into strcoll's
 * order.
 *
 * Their keys have sorted them by strxfrm. But glibc's strxfrm and strcoll disagree about a few such
 * words, "9a" and "9-A" for one, and GNU sort and its users' files follow strcoll. A group that
 * outgrows its share of the budget is sorted by an external merge sort.
 */
#ifndef WSORT_COLLATION_GROUP_H
#define WSORT_COLLATION_GROUP_H

#include "order/key.h"
#include "write/run_file.h"

/* A group holds neighbouring words whose collation keys agree in their first level. The caller adds
 * words, sorts them and takes them all, which leaves the group empty again. */
struct collation_group {
    struct job *job;
    struct keys keys;

    /* The most recent words are in memory. Until it is sorted, a group that is not empty has at
     * least one here. */
    struct buffer text, members;
    size_t used, count, taken;
    bool shuffled; /* they did not come in the order of output */

    /* Earlier words are in files. Run i is open if bit i of `spills` is set, and holds 2^i
     * spills. */
    uint64_t spills;
    struct run_file runs[64];
    struct run_file merged; /* all of them, once sorted */
};

struct collation_group *collation_group_new(struct job *job);

/* Returns whether the word belongs in the group. If not, sort and empty the group first. */
bool collation_group_admits(const struct collation_group *group, struct word word);

bool collation_group_add(struct collation_group *group, struct word word, uint64_t copies);

bool collation_group_sort(struct collation_group *group);

/* Gives the next word in the order of output, which lasts until the next call. Returns false at the
 * end, or for a failure. */
bool collation_group_take(struct collation_group *group, struct word *word, uint64_t *copies);

#endif
