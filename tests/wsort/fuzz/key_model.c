#include "key_model.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define DIGITS "0123456789"

/* The byte at that index, or -1 beyond the end. */
static int byte_at(struct bytes text, size_t at)
{
    return at < text.size ? (unsigned char)text.data[at] : -1;
}

/* ---- Fields */

static size_t field_end(struct bytes line, size_t at, int separator)
{
    while (separator < 0 && isblank(byte_at(line, at)))
        at++;
    while (at < line.size &&
           (separator < 0 ? !isblank(byte_at(line, at)) : byte_at(line, at) != separator))
        at++;
    return at;
}

static size_t position(struct bytes line, int separator, size_t field, bool blanks, size_t offset)
{
    size_t at = 0;
    for (; field > 0 && at < line.size; field--)
        at = field_end(line, at, separator) + (separator >= 0);
    while (blanks && isblank(byte_at(line, at)))
        at++;
    return at < line.size && offset < line.size - at ? at + offset : line.size;
}

/* Returns a copy that a NUL follows, which the caller frees. */
static struct bytes select_field(const struct sort_key *key, int separator, struct bytes line)
{
    unsigned flags = key->flags;
    size_t at =
        position(line, separator, key->start_field, flags & KEY_START_BLANKS, key->start_offset);
    size_t end =
        key->end_offset > 0
            ? position(line, separator, key->end_field, flags & KEY_END_BLANKS, key->end_offset)
            : field_end(line, position(line, separator, key->end_field, false, 0), separator);
    struct bytes field = {calloc(line.size + 1, 1), 0};
    if (!field.data)
        abort();
    for (; at < end; at++) {
        int byte = byte_at(line, at);
        if (flags & KEY_DICTIONARY ? isalnum(byte) || isblank(byte)
                                   : !(flags & KEY_PRINTING) || isprint(byte))
            field.data[field.size++] = (char)(flags & KEY_FOLD ? toupper(byte) : byte);
    }
    return field;
}

/* ---- Numbers and months */

struct number {
    int sign, unit;
    struct bytes whole, fraction;
};

static struct number read_number(char *text)
{
    static const char units[] = "KMGTPEZYRQ";
    text += strspn(text, " \t");
    struct number number = {.sign = *text == '-' ? -1 : 1};
    text += number.sign < 0;
    text += strspn(text, "0");
    number.whole = (struct bytes){text, strspn(text, DIGITS)};
    text += number.whole.size;
    text += *text == '.';
    number.fraction = (struct bytes){text, strspn(text, DIGITS)};
    text += number.fraction.size;
    while (number.fraction.size > 0 && number.fraction.data[number.fraction.size - 1] == '0')
        number.fraction.size--;
    if (number.whole.size + number.fraction.size == 0)
        number.sign = 0;
    const char *unit = *text ? strchr(units, *text == 'k' ? 'K' : *text) : NULL;
    number.unit = unit ? (int)(unit - units) + 1 : 0;
    return number;
}

static int compare_text(struct bytes a, struct bytes b)
{
    int order = memcmp(a.data, b.data, a.size < b.size ? a.size : b.size);
    return order ? COMPARE(order, 0) : COMPARE(a.size, b.size);
}

static int compare_integers(struct bytes a, struct bytes b)
{
    return a.size != b.size ? COMPARE(a.size, b.size) : compare_text(a, b);
}

static int compare_numbers(struct number a, struct number b, bool units)
{
    if (a.sign != b.sign)
        return a.sign - b.sign;
    int order = units && a.unit != b.unit ? a.unit - b.unit : compare_integers(a.whole, b.whole);
    return a.sign * (order ? order : compare_text(a.fraction, b.fraction));
}

/* First comes text, then -nan, nan, and the numbers. */
static int rank_float(long double value, bool parsed)
{
    if (isnan(value))
        return signbit(value) ? 1 : 2;
    return parsed ? 3 : 0;
}

static int compare_floats(const char *a, const char *b)
{
    char *a_end;
    char *b_end;
    long double x = strtold(a, &a_end);
    long double y = strtold(b, &b_end);
    int order = rank_float(x, a_end > a) - rank_float(y, b_end > b);
    return order ? order : COMPARE(x, y);
}

static int read_month(const char *text)
{
    text += strspn(text, " \t");
    int month = 12;
    while (month > 0 &&
           strncasecmp(text, &"janfebmaraprmayjunjulaugsepoctnovdec"[3 * month - 3], 3) != 0)
        month--;
    return month;
}

/* ---- Versions */

/* A digit ends the text before it, as the end does. */
static int weigh(int byte)
{
    if (byte < 0 || isdigit(byte))
        return 0;
    if (byte == '~')
        return -1;
    return isalpha(byte) ? byte : byte + 256;
}

static struct bytes take_integer(struct bytes text, size_t *at)
{
    while (byte_at(text, *at) == '0')
        ++*at;
    struct bytes digits = {text.data + *at, 0};
    for (; isdigit(byte_at(text, *at)); ++*at)
        digits.size++;
    return digits;
}

static int compare_pairs(struct bytes a, struct bytes b)
{
    int order = 0;
    for (size_t i = 0, j = 0; order == 0 && (i < a.size || j < b.size);) {
        if (weigh(byte_at(a, i)) != 0 || weigh(byte_at(b, j)) != 0)
            order = weigh(byte_at(a, i++)) - weigh(byte_at(b, j++));
        else
            order = compare_integers(take_integer(a, &i), take_integer(b, &j));
    }
    return order;
}

static bool is_all_suffixes(struct bytes name, size_t at)
{
    while (byte_at(name, at) == '.' &&
           (isalpha(byte_at(name, at + 1)) || byte_at(name, at + 1) == '~'))
        for (at++; isalnum(byte_at(name, at)) || byte_at(name, at) == '~';)
            at++;
    return at == name.size;
}

/* The first byte belongs to the stem, even in a name such as .zshrc. */
static struct bytes stem(struct bytes name)
{
    size_t size = name.size > 0;
    while (!is_all_suffixes(name, size))
        size++;
    return (struct bytes){name.data, size};
}

/* First comes the empty name, then ".", "..", other hidden names, and the rest. */
static int rank_name(struct bytes name)
{
    if (name.size <= 2 && strspn(name.data, ".") == name.size)
        return (int)name.size;
    return name.data[0] == '.' ? 3 : 4;
}

static int compare_versions(struct bytes a, struct bytes b)
{
    int order = rank_name(a) - rank_name(b);
    order = order ? order : compare_pairs(stem(a), stem(b));
    return order ? order : compare_pairs(a, b);
}

/* ---- Keys */

static bool compare_fields(unsigned flags, struct bytes a, struct bytes b, int *order)
{
    if (flags & KEY_GENERAL)
        *order = compare_floats(a.data, b.data);
    else if (flags & (KEY_NUMERIC | KEY_HUMAN))
        *order = compare_numbers(read_number(a.data), read_number(b.data), flags & KEY_HUMAN);
    else if (flags & KEY_MONTH)
        *order = read_month(a.data) - read_month(b.data);
    else if ((flags & KEY_KINDS) == KEY_VERSION)
        *order = compare_versions(a, b);
    else
        *order = compare_text(a, b);
    return !(flags & KEY_RANDOM) || *order == 0;
}

bool key_model_compare(const struct options *options, struct bytes a, struct bytes b, int *order)
{
    bool known = true;
    *order = 0;
    for (size_t i = 0; known && *order == 0 && i < options->key_count; i++) {
        const struct sort_key *key = &options->keys[i];
        struct bytes left = select_field(key, options->separator, a);
        struct bytes right = select_field(key, options->separator, b);
        known = compare_fields(key->flags, left, right, order);
        *order = key->flags & KEY_REVERSE ? -*order : *order;
        free(left.data);
        free(right.data);
    }
    return known;
}
