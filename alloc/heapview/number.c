#include "number.h"

#include <ctype.h>
#include <string.h>

const char *number_parse(const char *digits, size_t length, unsigned base, uint64_t *value)
{
    static const char figures[] = "0123456789abcdef";
    static const char *const malformed[] = {
        [8] = "is not an octal number",
        [10] = "is not a whole decimal number",
        [16] = "is not a hexadecimal number",
    };
    if (length == 0)
        return malformed[base];
    *value = 0;
    for (size_t i = 0; i < length; i++) {
        const char *figure = memchr(figures, tolower((unsigned char)digits[i]), base);
        if (!figure)
            return malformed[base];
        uint64_t digit = (uint64_t)(figure - figures);
        if (*value > (UINT64_MAX - digit) / base)
            return "is too large";
        *value = *value * base + digit;
    }
    return NULL;
}

const char *number_parse_constant(const char *text, bool octal, uint64_t *value)
{
    size_t length = strlen(text);
    while (length > 0 && strchr("uUlL", text[length - 1]))
        length--;
    if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X'))
        return number_parse(text + 2, length - 2, 16, value);
    return number_parse(text, length, octal && text[0] == '0' ? 8 : 10, value);
}

/* These return false if the result is too large. */

static bool add(struct number *left, struct number right)
{
    if (left->negative == right.negative)
        return !__builtin_add_overflow(left->magnitude, right.magnitude, &left->magnitude);
    if (left->magnitude >= right.magnitude)
        left->magnitude -= right.magnitude;
    else
        *left = (struct number){right.magnitude - left->magnitude, right.negative};
    return true;
}

static bool multiply(struct number *left, struct number right)
{
    left->negative ^= right.negative;
    return !__builtin_mul_overflow(left->magnitude, right.magnitude, &left->magnitude);
}

const char *number_apply(struct number *left, char symbol, struct number right)
{
    if (symbol == '<' || symbol == '>') {
        if (left->negative || right.negative || right.magnitude >= 64)
            return "a shift takes a number that is not negative, and a count from 0 to 63";
        right.magnitude = UINT64_C(1) << right.magnitude;
    }
    bool fits = true;
    if (symbol == '+' || symbol == '-') {
        right.negative ^= symbol == '-';
        fits = add(left, right);
    } else if (symbol == '*' || symbol == '<') {
        fits = multiply(left, right);
    } else if (right.magnitude == 0) {
        return "division by zero";
    } else if (symbol == '%') {
        left->magnitude %= right.magnitude;
    } else {
        left->magnitude /= right.magnitude;
        left->negative ^= right.negative;
    }
    left->negative &= left->magnitude != 0;
    return fits ? NULL : "the result is too large";
}
