/* One key of the order, as -k describes it: a field of the line, and how to compare it. */
#ifndef WSORT_SORT_KEY_H
#define WSORT_SORT_KEY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SORT_KEYS_MOST = 64 };

enum {
    KEY_START_BLANKS = 1 << 0, /* b, on the start position */
    KEY_END_BLANKS = 1 << 1,   /* b, on the end position */
    KEY_DICTIONARY = 1 << 2,   /* d */
    KEY_FOLD = 1 << 3,         /* f */
    KEY_GENERAL = 1 << 4,      /* g */
    KEY_HUMAN = 1 << 5,        /* h */
    KEY_PRINTING = 1 << 6,     /* i */
    KEY_MONTH = 1 << 7,        /* M */
    KEY_NUMERIC = 1 << 8,      /* n */
    KEY_RANDOM = 1 << 9,       /* R */
    KEY_REVERSE = 1 << 10,     /* r */
    KEY_VERSION = 1 << 11,     /* V */

    /* The keys that no letter asks for. See order/order.h. */
    KEY_RECORD = 1 << 12,
    KEY_POSITION = 1 << 13,
    KEY_COPIES = 1 << 14,

    /* These change the field's bytes before it is compared. */
    KEY_FILTERS = KEY_DICTIONARY | KEY_FOLD | KEY_PRINTING,
    /* A key with none of these is compared as text. */
    KEY_KINDS = KEY_GENERAL | KEY_HUMAN | KEY_MONTH | KEY_NUMERIC | KEY_RANDOM | KEY_VERSION |
                KEY_POSITION | KEY_COPIES,
};

/* An end field that stands for the end of the line. */
#define LAST_FIELD SIZE_MAX

struct sort_key {
    size_t start_field, start_offset; /* how many fields, and then bytes, come before it */
    size_t end_field;                 /* counted from 0 */
    size_t end_offset;                /* how many bytes of that field it takes; 0: all */
    unsigned flags;

    /* In CSV */
    const char *column; /* the name of --column, which the header turns into a field; or NULL */
    size_t column_size;
    char decimal_mark;  /* how n reads a cell such as 1,200, which could be read in two ways */
    bool mark_is_shown; /* by other cells, and so is no guess */
};

static inline struct sort_key whole_line_key(unsigned flags)
{
    return (struct sort_key){.end_field = LAST_FIELD, .flags = flags};
}

#endif
