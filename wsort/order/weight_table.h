/*
 * A shortcut past strxfrm, which works out every level of collation and takes some tens of
 * nanoseconds for a character. The first level of an ASCII text is its characters' weights one
 * after another, unless the locale has a contraction there, such as the Czech "ch". No call lists
 * the contractions, so strxfrm is asked about every two and three neighbours, once for each.
 *
 * That finds any contraction of up to three characters. glibc's only longer one in ASCII is the
 * Hungarian "ddzs", which contains another.
 */
#ifndef WSORT_WEIGHT_TABLE_H
#define WSORT_WEIGHT_TABLE_H

#include <stddef.h>

enum {
    LEVEL_END = 1,        /* follows the first level in strxfrm's result, if there is another */
    MOST_WEIGHT_BYTES = 4 /* of one character in the table */
};

/* Fills the table from LC_COLLATE. Call it before any thread uses the table. */
void weight_table_load(void);

/* Writes the first level of strxfrm's result and returns its end, or returns NULL if the table
 * cannot tell it. `to` needs MOST_WEIGHT_BYTES for each character. Any thread may call it. */
char *weight_table_transform(char *to, const char *string);

#endif
