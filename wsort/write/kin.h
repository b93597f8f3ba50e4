/*
 * Under --collate, puts words that differ only in accents, case and punctuation into strcoll's
 * order.
 *
 * Their keys have sorted them by strxfrm. But glibc's strxfrm and strcoll disagree about a few such
 * words, "9a" and "9-A" for one, and GNU sort and its users' files follow strcoll.
 */
#ifndef WSORT_KIN_H
#define WSORT_KIN_H

#include "key.h"

/* A larger family is ordered in parts. */
enum { KIN_MOST = 1024 };

/* Neighbouring words whose keys agree in their first level, in the order of output. */
struct kin {
    struct buffer text;
    size_t used;
    size_t count;
    size_t latest; /* the member that came last */
    struct member {
        size_t offset, size;
        uint64_t copies;
    } members[KIN_MOST];
};

/* Whether the word can join. If not, the members are to be written and cleared first. */
bool kin_admits(const struct kin *kin, struct word word);

bool kin_add(struct kin *kin, struct keys *keys, struct word word, uint64_t copies);

void kin_clear(struct kin *kin);

static inline struct word kin_word(const struct kin *kin, size_t member)
{
    return (struct word){kin->text.text + kin->members[member].offset, kin->members[member].size};
}

#endif
