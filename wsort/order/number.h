/* The parts of keys for -n and -h, which are exact for numbers of any length. Each function returns
 * the end of what it wrote, and needs room for the field's size plus 32 bytes. */
#ifndef WSORT_NUMBER_H
#define WSORT_NUMBER_H

#include "kernel/sixteen.h"
#include "order/field.h"

/* The first byte of a part lies from 256 less this up to this. */
enum { HIGHEST_NUMBER = 253 };

/* The steps are so wide that most numbers take one, since the processor could not predict a branch
 * on their length. */
static inline size_t count_digits(const char *at, const char *end)
{
    size_t most = (size_t)(end - at);
    for (size_t count = 0;; count += sizeof(sixteen)) {
        unsigned others = sixteen_bits((sixteen_load(at + count) - '0') > 9);
        if (__builtin_expect(others != 0, 1))
            return size_min(count + (unsigned)__builtin_ctz(others), most);
        if (count >= most)
            return most;
    }
}

unsigned char *number_put(unsigned char *to, const struct alphabet *alphabet, struct field field);

/* Orders by the sign, then by the unit, and only then by the value: 5000K comes before 1M. */
unsigned char *number_put_human(unsigned char *to, const struct alphabet *alphabet,
                                struct field field);

/* Returns the end of the number with which the field starts, or its start if there is none. */
const char *number_end(const struct alphabet *alphabet, struct field field, bool with_unit);

#endif
