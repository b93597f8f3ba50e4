/* What the locale says about bytes, numbers and months. Every byte here is in the shifted encoding
 * of base/word.h, so that lines need not be decoded to be parsed. */
#ifndef WSORT_ALPHABET_H
#define WSORT_ALPHABET_H

#include "job/options.h"

enum { IS_BLANK = 1, IS_DICTIONARY = 2, IS_PRINTING = 4 };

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

    /* 0, which no line holds, stands for a byte that there is none of. */
    char separator, decimal_point, thousands_separator;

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
