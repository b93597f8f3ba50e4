#include "order/number.h"

enum { LONGEST_HEAD = 1 + SIZE_DIGITS };

/* A number without its sign and leading zeros. One byte, the point, stands between its whole digits
 * and those of its fraction. */
struct digits {
    const char *start;
    size_t whole, fraction;
};

/* Writes the digits in pairs, each marked as if more followed.
 * Returns how many pairs there are up to the last that is not zero. */
static inline size_t put_pairs(unsigned char *to, struct digits digits)
{
    size_t total = digits.whole + digits.fraction;
    size_t significant = 0;
    size_t at = 0;
    do {
        sixteen text =
            load_digits(digits.start + at, digits.whole - size_min(at, digits.whole), total - at);
        unsigned not_zero = sixteen_bits(text == 0) ^ 0xffff;
        if (not_zero)
            significant = (at + highest_bit(not_zero)) / 2 + 1;
        store_little((char *)to + at / 2, pair_digits(text));
        at += sizeof text;
    } while (at < total);
    return significant;
}

/* Copies a number without its thousands separators. As in GNU sort, they may stand anywhere before
 * the point. */
static struct field drop_separators(char *copy, const struct alphabet *alphabet, struct field field)
{
    char *to = copy;
    const char *at = field.start;
    for (; at < field.end && (is_digit(*at) || *at == alphabet->thousands_separator); at++)
        if (is_digit(*at) && (to > copy || *at != '0'))
            *to++ = *at;
    if (at < field.end && *at == alphabet->decimal_point)
        to = mempcpy(to, at, 1 + count_digits(at + 1, field.end));
    return (struct field){copy, to};
}

unsigned char *number_put_any(unsigned char *to, const struct alphabet *alphabet,
                              struct field field)
{
    bool negative = (field.start < field.end) & (*field.start == '-');
    field.start += negative;
    while (field.start < field.end && *field.start == '0')
        field.start++;
    size_t whole = count_digits(field.start, field.end);
    if (alphabet->thousands_separator != NO_BYTE && whole < field_size(field) &&
        field.start[whole] == alphabet->thousands_separator) {
        /* The copy lies in the room for the part, whose bytes never catch up with it. */
        field = drop_separators((char *)to + LONGEST_HEAD, alphabet, field);
        whole = count_digits(field.start, field.end);
    }
    const char *point = field.start + whole;
    bool has_point = (point < field.end) & (*point == alphabet->decimal_point);
    struct digits digits = {field.start, whole, count_digits(point + has_point, field.end)};

    unsigned char *end = to + 1;
    *to = (unsigned char)size_min(POSITIVE + whole, LONG_POSITIVE);
    if (*to == LONG_POSITIVE)
        end = put_digits(end, whole, SIZE_DIGITS);
    size_t pairs = put_pairs(end, digits);
    if (pairs == 0) {
        *to = ZERO;
        return to + 1;
    }
    end += pairs;
    end[-1]--;
    if (negative)
        invert_bytes(to, end);
    return end;
}

/* Returns the end of the number at the field's start. As in GNU sort, here a thousands separator
 * must stand between two digits. Stores its highest digit, or 0 if it has none. */
static const char *pass_number(const struct alphabet *alphabet, struct field field, int *highest)
{
    const char *end = field.end;
    const char *at = field.start + (field.start < end && *field.start == '-');
    for (*highest = 0; at < end && is_digit(*at);) {
        *highest = *at > *highest ? *at : *highest;
        at++;
        at += end - at >= 2 && *at == alphabet->thousands_separator && is_digit(at[1]);
    }
    if (at < end && *at == alphabet->decimal_point)
        for (at++; at < end && is_digit(*at); at++)
            *highest = *at > *highest ? *at : *highest;
    return at;
}

/* Returns 1 for K, 2 for M and so on, or 0 if there is no unit at `at`. */
static int unit_at(const char *at, const char *end)
{
    static const char units[] = "KMGTPEZYRQ";
    const char *unit = at < end && *at ? strchr(units, *at == 'k' ? 'K' : *at) : NULL;
    return unit ? (int)(unit - units) + 1 : 0;
}

/* The rank is negative for a negative number, and 0 for zero with any unit. */
static int rank_unit(const struct alphabet *alphabet, struct field field)
{
    int highest;
    field.start = skip_blanks(alphabet, field.start, field.end);
    const char *end = pass_number(alphabet, field, &highest);
    int rank = highest > '0' ? unit_at(end, field.end) : 0;
    return rank > 0 && *field.start == '-' ? -rank : rank;
}

const char *number_end(const struct alphabet *alphabet, struct field field, bool with_unit)
{
    int highest;
    const char *end = pass_number(alphabet, field, &highest);
    return highest == 0 ? field.start : end + (with_unit && unit_at(end, field.end) > 0);
}

unsigned char *number_put_human(unsigned char *to, const struct alphabet *alphabet,
                                struct field field)
{
    *to = (unsigned char)(ZERO + rank_unit(alphabet, field));
    return number_put(to + 1, alphabet, field);
}
