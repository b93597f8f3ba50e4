/*
 * The parts of keys for -n and -h, which are exact for numbers of any length. Each function returns
 * the end of what it wrote, and needs room for the field's size plus 32 bytes.
 *
 * Zero is the one byte ZERO. A positive number is
 *
 *     POSITIVE + how many digits stand before the point | its digits, two to a byte
 *
 * without leading zeros before the point, and without trailing zeros. The lowest bit of a pair's
 * byte tells whether more follow. A negative number is the inverse of the positive one.
 */
#ifndef WSORT_NUMBER_H
#define WSORT_NUMBER_H

#include "order/field.h"
#include "order/key_text.h"

/* The first byte of a part lies from 256 less this up to this. */
enum { HIGHEST_NUMBER = 253 };

enum {
    ZERO = MIDDLE,
    POSITIVE,
    LONG_POSITIVE = HIGHEST_NUMBER, /* The count is too large for this byte, and follows it. */
};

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

static inline unsigned highest_bit(unsigned bits)
{
    return 31 - (unsigned)__builtin_clz(bits);
}

/* Returns the values of `total` digits, of which those after the first `whole` lie a byte later. */
static inline sixteen load_digits(const char *text, size_t whole, size_t total)
{
    sixteen in_whole = sixteen_first(whole);
    return ((sixteen_load(text) & in_whole) | (sixteen_load(text + 1) & ~in_whole)) &
           sixteen_first(total) & 0x0f;
}

/* Returns a byte for each pair, the first lowest, and each marked as if more followed. */
static inline uint64_t pair_digits(sixteen digits)
{
    typedef uint16_t wide_pairs __attribute__((vector_size(16)));
    typedef unsigned char narrow_pairs __attribute__((vector_size(8)));
    const int first_shift = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 8;
    wide_pairs wide = (wide_pairs)digits;
    wide =
        (wide >> first_shift & 0xff) * 20 + (wide >> (8 - first_shift) & 0xff) * 2 + (LOWEST + 1);
    narrow_pairs pairs = __builtin_convertvector(wide, narrow_pairs);
    return load_little((const char *)&pairs);
}

/* Most numbers end within sixteen bytes, where a few masks tell all about them without a branch. */
struct short_number {
    bool negative, has_point;
    const char *start; /* behind the sign */
    unsigned whole,
        end;           /* digits before the point, and bytes in all; the latter is 16 if unknown */
    unsigned not_zero; /* a bit for each such digit */
};

static inline struct short_number number_scan(struct field field, char point)
{
    struct short_number number = {.negative = (field.start < field.end) & (*field.start == '-')};
    number.start = field.start += number.negative;
    sixteen text = sixteen_load(field.start);
    unsigned inside = (1U << size_min(field_size(field), 16)) - 1;
    unsigned others = ~(sixteen_bits(text - '0' <= 9) & inside);
    unsigned points = sixteen_bits(text == (unsigned char)point) & inside & others & -others;
    number.has_point = points != 0;
    number.whole = (unsigned)__builtin_ctz(others);
    others ^= points;
    number.end = (unsigned)__builtin_ctz(others);
    number.not_zero = ~(sixteen_bits(text == '0') | points | others | -others);
    return number;
}

/* number_is_short must be true of it. */
static inline unsigned char *number_put_short(unsigned char *to, struct short_number number)
{
    unsigned last = highest_bit(number.not_zero);
    unsigned pair = (last - (last > number.whole)) / 2;
    uint64_t pairs =
        pair_digits(load_digits(number.start, number.whole, number.end - number.has_point));
    uint64_t sign = -(uint64_t)number.negative;
    *to = (unsigned char)(((POSITIVE + number.whole) ^ sign) - sign);
    store_little((char *)to + 1,
                 ((pairs - ((uint64_t)1 << 8 * pair)) ^ sign) + (sign & 0x0101010101010101));
    return to + 2 + pair;
}

/* Also tells that it starts with a digit other than 0. */
static inline bool number_is_short(struct short_number number)
{
    return (number.end < 16) & number.not_zero;
}

/* The field has no leading blanks. */
unsigned char *number_put_any(unsigned char *to, const struct alphabet *alphabet,
                              struct field field);

static inline unsigned char *number_put(unsigned char *to, const struct alphabet *alphabet,
                                        struct field field)
{
    field.start = skip_blanks(alphabet, field.start, field.end);
    struct short_number number = number_scan(field, alphabet->decimal_point);
    if (number_is_short(number) && number.start[number.whole] != alphabet->thousands_separator)
        return number_put_short(to, number);
    return number_put_any(to, alphabet, field);
}

/* Orders by the sign, then by the unit, and only then by the value: 5000K comes before 1M. */
unsigned char *number_put_human(unsigned char *to, const struct alphabet *alphabet,
                                struct field field);

/* Returns the end of the number with which the field starts, or its start if there is none. */
const char *number_end(const struct alphabet *alphabet, struct field field, bool with_unit);

#endif
