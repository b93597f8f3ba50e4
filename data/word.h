/* Made-up words, put together from syllables. */
#ifndef DATA_WORD_H
#define DATA_WORD_H

#include <stddef.h>

#include "random.h"

#define COUNT(array) ((uint32_t)(sizeof(array) / sizeof((array)[0])))

/* One entry of a table that lists the commoner entries first. */
#define PICK(random, table) ((table)[random_skewed(random, COUNT(table))])

enum { WORD_LIMIT = 100 /* the contest's longest word */, WORD_ROOM = 255 };

struct word {
    size_t length;
    char bytes[WORD_ROOM];
};

/* What does not fit is cut off. */
void word_append(struct word *word, const char *text);
void word_append_word(struct word *word, const struct word *tail);

/* Appends a pronounceable stem, a few of whose letters are two bytes of UTF-8 if accented. */
void word_append_stem(struct word *word, struct random *random, uint32_t syllables, bool accented);

void word_capitalise(struct word *word);

#endif
