/* Whole numbers that never wrap. Each function returns what is wrong, or NULL. */
#ifndef HEAPVIEW_NUMBER_H
#define HEAPVIEW_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct number {
    uint64_t magnitude;
    bool negative; /* never with a magnitude of 0 */
};

/* Reads `length` digits in base 8, 10 or 16. */
const char *number_parse(const char *digits, size_t length, unsigned base, uint64_t *value);

/* Reads a constant of C, such as 0x10UL. Without `octal`, 010 is ten. */
const char *number_parse_constant(const char *text, bool octal, uint64_t *value);

/* Does `left = left SYMBOL right` for one of + - * / %, or for the shifts < and >. */
const char *number_apply(struct number *left, char symbol, struct number right);

#endif
