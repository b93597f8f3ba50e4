#include "order/floating.h"

#include "order/key_text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The first byte of a part. A negative number is the inverse of the positive one, and so lies
 * between POSITIVE_NAN and ZERO. */
enum { NO_NUMBER = LOWEST, NEGATIVE_NAN, POSITIVE_NAN, ZERO = MIDDLE, FINITE, INFINITE };

enum {
    EXPONENT_DIGITS = 3,
    EXPONENT_BIAS = 1 << 20,
    MANTISSA_DIGITS = (LDBL_MANT_DIG + DIGIT_BITS - 1) / DIGIT_BITS,
    DIGITS_AT_ONCE = 5,
};

static unsigned char *put_positive(unsigned char *to, long double value)
{
    if (value > LDBL_MAX) {
        *to = INFINITE;
        return to + 1;
    }
    int exponent;
    long double fraction = frexpl(value, &exponent);
    *to++ = FINITE;
    to = put_digits(to, (unsigned)(exponent + EXPONENT_BIAS), EXPONENT_DIGITS);
    for (int done = 0; done < MANTISSA_DIGITS; done += DIGITS_AT_ONCE) {
        fraction *= (long double)(INT64_C(1) << DIGIT_BITS * DIGITS_AT_ONCE);
        int64_t whole = (int64_t)fraction;
        fraction -= (long double)whole;
        to = put_digits(to, (uint64_t)whole, DIGITS_AT_ONCE);
    }
    return to;
}

unsigned char *floating_put(unsigned char *to, const char *string)
{
    char *parsed;
    long double value = strtold(string, &parsed);
    if (parsed == string || value == 0) {
        *to = parsed == string ? NO_NUMBER : ZERO;
        return to + 1;
    }
    if (isnan(value)) { /* GNU sort orders these as it would print them. */
        *to = signbit(value) ? NEGATIVE_NAN : POSITIVE_NAN;
        return to + 1;
    }
    unsigned char *end = put_positive(to, value < 0 ? -value : value);
    if (value < 0)
        invert_bytes(to, end);
    return end;
}
