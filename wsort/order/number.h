/* The parts of keys for -n and -h, which are exact for numbers of any length. Each function returns
 * the end of what it wrote, and needs room for the field's size plus 32 bytes. */
#ifndef WSORT_NUMBER_H
#define WSORT_NUMBER_H

#include "order/field.h"

/* The first byte of a part lies from 256 less this up to this. */
enum { HIGHEST_NUMBER = 253 };

/* Returns a bit for each of the eight bytes at `text` that is no digit. Only the lowest is sure. */
static inline unsigned find_non_digits(const char *text)
{
    uint64_t values = load_little(text) ^ 0x3030303030303030;
    uint64_t high_bits = ((values + 0x7676767676767676) | values) & 0x8080808080808080;
    return (unsigned)(high_bits * 0x0002040810204081 >> 56);
}

/* The steps are so wide that most numbers take one, since the processor could
 * not predict a branch on their length. */
static inline size_t count_digits(const char *at, const char *end)
{
    size_t count = 0;
    for (size_t step = 16; step == 16 && at + count <= end; count += step)
        step = (size_t)__builtin_ctz(find_non_digits(at + count) |
                                     find_non_digits(at + count + 8) << 8 | 1U << 16);
    return size_min(count, (size_t)(end - at));
}

unsigned char *number_put(unsigned char *to, const struct alphabet *alphabet, struct field field);

/* Orders by the sign, then by the unit, and only then by the value: 5000K comes before 1M. */
unsigned char *number_put_human(unsigned char *to, const struct alphabet *alphabet,
                                struct field field);

/* Returns the end of the number with which the field starts, or its start if there is none. */
const char *number_end(const struct alphabet *alphabet, struct field field, bool with_unit);

#endif
