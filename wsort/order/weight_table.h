/*
 * A shortcut past strxfrm, which works out every level of collation and takes some tens of
 * nanoseconds for a character. The first level of a text is its characters' weights one after
 * another, unless the locale has a contraction there, such as the Czech "ch". No call lists the
 * contractions, so strxfrm is asked about each character, and about every two and three neighbours,
 * when they first occur.
 *
 * That finds any contraction of up to three characters. glibc's longer ones are the Hungarian
 * "ddzs", which contains another, and those of Tibetan, which the table leaves alone. So it does
 * with what is not UTF-8, and with all but the first 254 characters that it meets.
 */
#ifndef WSORT_WEIGHT_TABLE_H
#define WSORT_WEIGHT_TABLE_H

#include "base/word.h"

enum {
    LEVEL_END = 1,         /* follows the first level in strxfrm's result, if there is another */
    MOST_WEIGHT_BYTES = 4, /* of one character in the table */
    /* A contraction with characters that the table has not seen may change this many last bytes. */
    UNSETTLED_BY_TABLE = 4 * MOST_WEIGHT_BYTES,
};

/* Writes the first level of strxfrm's result for the text up to its first NUL, but stops once it
 * has `enough` bytes. It may write MOST_WEIGHT_BYTES more. Returns the end, or NULL if the table
 * cannot tell. Any thread may call it, but LC_COLLATE must not change after the first call. */
char *weight_table_transform(char *to, size_t enough, struct word text);

#endif
