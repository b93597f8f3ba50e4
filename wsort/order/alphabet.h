/* What the locale says about bytes, numbers and months. */
#ifndef WSORT_ALPHABET_H
#define WSORT_ALPHABET_H

#include "job/options.h"

enum { IS_BLANK = 1, IS_DICTIONARY = 2, IS_PRINTING = 4 };

enum { NO_BYTE = 256 };

enum { MONTHS = 12, MONTH_NAME_BYTES = 64 };

struct month {
    char name[MONTH_NAME_BYTES]; /* in upper case, without blanks */
    int number;
};

struct alphabet {
    unsigned char classes[256];
    unsigned char upper[256];
    bool folds_only_ascii;
    bool has_locale; /* LC_COLLATE is neither C nor POSIX */
    bool collates;   /* and its order is not that of the bytes */

    char more_blanks[256]; /* than space and tab, as a string */
    char decimal_point;
    int thousands_separator; /* the value of a char, or NO_BYTE */

    struct month months[MONTHS]; /* in the order of their names */
};

/* Loads the user's locale under --collate. The result lasts until the next call. */
const struct alphabet *alphabet_load(const struct options *options);

static inline bool is_blank(const struct alphabet *alphabet, char byte)
{
    return alphabet->classes[(unsigned char)byte] & IS_BLANK;
}

static inline bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

#endif
