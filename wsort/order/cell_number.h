/*
 * Reads a cell as a number, in the ways that spreadsheets write one: -1.5, +2, 1e3, 1,200.25,
 * 1.200,25, 1 200 or 12,34,567. Most such cells tell by themselves which mark is the decimal one.
 * Only those like 1,200 and 1.200 depend on their column.
 */
#ifndef WSORT_CELL_NUMBER_H
#define WSORT_CELL_NUMBER_H

#include "order/number.h"

enum cell_kind {
    CELL_EMPTY,
    CELL_TEXT,
    /* The rest are numbers. */
    CELL_WHOLE,
    CELL_SHOWS_POINT,
    CELL_SHOWS_COMMA,
    CELL_AMBIGUOUS,
};

/* This is beyond what a spreadsheet can hold. A cell with a larger exponent is text. */
enum { LARGEST_EXPONENT = 400 };

/* Written out, a number is at most so much longer than its cell. */
enum { CELL_NUMBER_GROWTH = LARGEST_EXPONENT + 2 };

/* Returns whether the cell is no more than what number_scan has found with a point for its mark.
 * -n then reads it as it is. */
static inline bool cell_number_is_usual(struct field value, struct short_number number)
{
    bool ambiguous = (number.end == number.whole + 4) & (number.whole <= 3);
    return (number.whole > 0) & !ambiguous & (number.start + number.end == value.end);
}

enum cell_kind cell_number_parse(struct field value);

static inline enum cell_kind cell_number_kind(struct field value)
{
    struct short_number number = number_scan(value, '.');
    if (!cell_number_is_usual(value, number))
        return cell_number_parse(value);
    return number.has_point ? CELL_SHOWS_POINT : CELL_WHOLE;
}

/* Does the same, and turns a number into the form that -n reads in the C locale, for which it may
 * use `room`. An ambiguous one gets that decimal mark. */
enum cell_kind cell_number_read(struct field *value, char decimal_mark, char *room);

#endif
