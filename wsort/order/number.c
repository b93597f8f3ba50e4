/*
 * Zero is the one byte ZERO. A positive number is
 *
 *     POSITIVE + how many digits stand before the point | its digits, two to a byte
 *
 * without leading zeros before the point, and without trailing zeros. The lowest bit of a pair's
 * byte tells whether more follow. A negative number is the inverse of the positive one.
 */
#include "order/number.h"

#include "base/size.h"
#include "order/key_text.h"

enum {
    ZERO = 129,
    POSITIVE,
    LONG_POSITIVE = 255, /* The count is too large for this byte, and follows it. */
    LONGEST_HEAD = 1 + SIZE_DIGITS,
};

/* The significant digits of a number, with its fraction behind its whole part. */
struct digits {
    char *start, *end;
};

/* Appends the digits that stand at `at`, and returns their end in the field. */
static inline const char *copy_digits(struct digits *digits, const char *at, const char *end)
{
    for (size_t count = 8; count == 8; at += count, digits->end += count) {
        uint64_t values = load_little(at) ^ 0x3030303030303030;
        /* A carry out of a byte that is no digit spoils only the bytes after it. */
        uint64_t others = ((values + 0x7676767676767676) | values) & 0x8080808080808080;
        count = size_min(others ? (size_t)__builtin_ctzll(others) / 8 : 8, (size_t)(end - at));
        memcpy(digits->end, at, 8);
    }
    return at;
}

static unsigned char *put_magnitude(unsigned char *to, struct digits digits, size_t whole)
{
    if (whole < LONG_POSITIVE - POSITIVE) {
        *to++ = (unsigned char)(POSITIVE + whole);
    } else {
        *to++ = LONG_POSITIVE;
        to = put_digits(to, whole, SIZE_DIGITS);
    }
    *digits.end = '0';
    size_t pairs = (size_t)(digits.end - digits.start + 1) / 2;
    for (size_t pair = 0; pair < pairs; pair += 4) {
        uint64_t values = load_little(digits.start + 2 * pair) & 0x0f0f0f0f0f0f0f0f;
        uint64_t bytes = (values & 0x00ff00ff00ff00ff) * 20 +
                         (values >> 8 & 0x00ff00ff00ff00ff) * 2 + 0x0001000100010001 * (LOWEST + 1);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            to[pair + i] = (unsigned char)(bytes >> 16 * i);
    }
    to[pairs - 1]--;
    return to + pairs;
}

/* As in GNU sort, thousands separators may stand anywhere before the point. */
unsigned char *number_put(unsigned char *to, const struct alphabet *alphabet, struct field field)
{
    const char *end = field.end;
    const char *at = skip_blanks(alphabet, field.start, end);
    bool negative = at < end && *at == '-';
    at += negative;
    while (at < end && (*at == '0' || *at == alphabet->thousands_separator))
        at++;

    /* The digits gather in the room for the part, whose bytes never catch up with them. */
    struct digits digits = {(char *)to + LONGEST_HEAD, (char *)to + LONGEST_HEAD};
    at = copy_digits(&digits, at, end);
    while (at < end && *at == alphabet->thousands_separator)
        at = copy_digits(&digits, at + 1, end);
    size_t whole = (size_t)(digits.end - digits.start);
    if (at < end && *at == alphabet->decimal_point)
        copy_digits(&digits, at + 1, end);
    while (digits.end > digits.start && digits.end[-1] == '0')
        digits.end--;

    if (digits.end == digits.start) {
        *to = ZERO;
        return to + 1;
    }
    unsigned char *part_end = put_magnitude(to, digits, whole);
    if (negative)
        invert_bytes(to, part_end);
    return part_end;
}

/* Returns the rank of the unit behind the number: 0 for none, 1 for K, and so on. It is negative
 * for a negative number. As in GNU sort, a unit counts only if the number is not zero, and if each
 * of its thousands separators stands between two digits. */
static int rank_unit(const struct alphabet *alphabet, struct field field)
{
    static const char units[] = "KMGTPEZY";
    const char *end = field.end;
    const char *at = skip_blanks(alphabet, field.start, end);
    bool negative = at < end && *at == '-';
    bool nonzero = false;
    for (at += negative; at < end && is_digit(*at);) {
        nonzero |= *at++ != '0';
        at += end - at >= 2 && *at == alphabet->thousands_separator && is_digit(at[1]);
    }
    if (at < end && *at == alphabet->decimal_point)
        for (at++; at < end && is_digit(*at); at++)
            nonzero |= *at != '0';
    const char *unit = nonzero && at < end ? strchr(units, *at == 'k' ? 'K' : *at) : NULL;
    int rank = unit ? (int)(unit - units) + 1 : 0;
    return negative ? -rank : rank;
}

unsigned char *number_put_human(unsigned char *to, const struct alphabet *alphabet,
                                struct field field)
{
    *to = (unsigned char)(ZERO + rank_unit(alphabet, field));
    return number_put(to + 1, alphabet, field);
}
