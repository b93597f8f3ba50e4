#include "order/floating.h"

#include "order/key_text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The first byte of a part. A negative number is the inverse of the positive one, and so lies
 * between NOT_A_NUMBER and ZERO. */
enum { NO_NUMBER = LOWEST, NOT_A_NUMBER, ZERO = MIDDLE, FINITE, INFINITE };

enum {
    EXPONENT_DIGITS = 3,
    EXPONENT_BIAS = 1 << 20,
    MANTISSA_DIGITS = (LDBL_MANT_DIG + DIGIT_BITS - 1) / DIGIT_BITS,
    DIGITS_AT_ONCE = 5,
    /* The x87's format is padded with bytes that hold nothing. */
    VALUE_BYTES = LDBL_MANT_DIG == 64 ? 10 : sizeof(long double),
};

/* GNU sort orders NaNs by their bytes in memory. */
static unsigned char *put_nan(unsigned char *to, long double value)
{
    unsigned char bytes[VALUE_BYTES];
    memcpy(bytes, &value, sizeof bytes);
    *to++ = NOT_A_NUMBER;
    for (size_t i = 0; i < sizeof bytes; i++)
        to = put_digits(to, bytes[i], 2);
    return to;
}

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
    if (isnan(value))
        return put_nan(to, value);
    unsigned char *end = put_positive(to, value < 0 ? -value : value);
    if (value < 0)
        invert_bytes(to, end);
    return end;
}
