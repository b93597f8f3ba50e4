#include "order/cell_number.h"

struct number {
    bool negative;
    struct field digits; /* with all their marks */
    const char *point;   /* the decimal mark, or the digits' end */
    int exponent;
};

static bool accept(struct field *field, const char *text)
{
    size_t size = strlen(text);
    if (field_size(*field) < size || memcmp(field->start, text, size) != 0)
        return false;
    field->start += size;
    return true;
}

/* The last three are no-break and thin spaces. */
static bool accept_space(struct field *field)
{
    return accept(field, " ") || accept(field, "\t") || accept(field, "\xc2\xa0") ||
           accept(field, "\xe2\x80\xaf") || accept(field, "\xe2\x80\x89");
}

static size_t accept_digits(struct field *field)
{
    size_t count = count_digits(field->start, field->end);
    field->start += count;
    return count;
}

/* Returns '.', ',' or, for a mark that can only part groups, '_'. Returns 0 if there is none. */
static char accept_group_mark(struct field *field)
{
    struct field rest = *field;
    char mark = '_';
    if (accept(&rest, ".") || accept(&rest, ","))
        mark = *field->start;
    else if (!accept_space(&rest) && !accept(&rest, "'") && !accept(&rest, "\xe2\x80\x99"))
        return 0;
    *field = rest;
    return mark;
}

/* Takes the groups that follow a number's first digits, and returns how many. Each has three
 * digits, but in India all before the last have two. */
static size_t accept_groups(struct field *field, char *mark)
{
    size_t groups = 0;
    struct field rest = *field;
    *mark = 0;
    for (size_t seen = 1;; seen++) {
        char next = accept_group_mark(&rest);
        size_t digits = accept_digits(&rest);
        if (!next || (*mark && next != *mark) || (digits != 3 && (digits != 2 || next != ',')) ||
            (digits == 2 && groups > 0))
            return groups;
        *mark = next;
        if (digits == 3) {
            groups = seen;
            *field = rest;
        }
    }
}

static bool accept_exponent(struct field *field, int *exponent)
{
    if (!accept(field, "e") && !accept(field, "E"))
        return true;
    bool negative = accept(field, "-");
    if (!negative)
        accept(field, "+");
    const char *digit = field->start;
    if (accept_digits(field) == 0)
        return false;
    for (; digit < field->start && *exponent <= LARGEST_EXPONENT; digit++)
        *exponent = *exponent * 10 + *digit - '0';
    bool fits = *exponent <= LARGEST_EXPONENT;
    *exponent = negative ? -*exponent : *exponent;
    return fits;
}

static enum cell_kind showing(char decimal_mark)
{
    return decimal_mark == '.' ? CELL_SHOWS_POINT : CELL_SHOWS_COMMA;
}

/* Takes the digits and their marks. One mark before three digits is taken for the decimal one. */
static enum cell_kind accept_mantissa(struct field *field, struct number *number)
{
    number->digits.start = field->start;
    size_t digits = accept_digits(field);
    number->point = field->start;
    char group_mark = 0;
    size_t groups =
        digits - 1 < 3 && *number->digits.start != '0' ? accept_groups(field, &group_mark) : 0;
    const char *after_groups = field->start;
    enum cell_kind kind = CELL_WHOLE;
    if (accept(field, ".") || accept(field, ",")) {
        digits += accept_digits(field);
        kind = groups > 0 && *after_groups == group_mark ? CELL_TEXT : showing(*after_groups);
    } else if (groups > 0 && group_mark != '_') {
        kind = groups == 1 ? CELL_AMBIGUOUS : showing(group_mark == '.' ? ',' : '.');
    }
    if (kind != CELL_AMBIGUOUS)
        number->point = after_groups;
    number->digits.end = field->start;
    return digits > 0 ? kind : CELL_TEXT;
}

static enum cell_kind parse(struct field field, struct number *number)
{
    while (accept_space(&field))
        continue;
    if (field.start == field.end)
        return CELL_EMPTY;
    *number = (struct number){.negative = accept(&field, "-") || accept(&field, "\xe2\x88\x92")};
    if (!number->negative)
        accept(&field, "+");
    enum cell_kind kind = accept_mantissa(&field, number);
    if (!accept_exponent(&field, &number->exponent))
        return CELL_TEXT;
    if (kind == CELL_AMBIGUOUS && field.start > number->digits.end)
        kind = showing(*number->point); /* nobody groups the digits before an exponent */
    while (accept_space(&field))
        continue;
    return field.start == field.end ? kind : CELL_TEXT;
}

static struct field write_out(char *room, struct number number)
{
    char *to = room;
    if (number.negative)
        *to++ = '-';
    ptrdiff_t whole = number.exponent; /* digits that must still come before the point */
    for (const char *at = number.digits.start; at < number.point; at++)
        whole += is_digit(*at);
    if (whole < 0) {
        *to++ = '.';
        to = (char *)memset(to, '0', (size_t)-whole) - whole;
    }
    for (const char *at = number.digits.start; at < number.digits.end; at++) {
        if (!is_digit(*at))
            continue;
        if (whole-- == 0)
            *to++ = '.';
        *to++ = *at;
    }
    for (; whole > 0; whole--)
        *to++ = '0';
    return (struct field){room, to};
}

enum cell_kind cell_number_parse(struct field value)
{
    return parse(value, &(struct number){0});
}

enum cell_kind cell_number_read(struct field *value, char decimal_mark, char *room)
{
    struct number number;
    enum cell_kind kind = parse(*value, &number);
    if (kind <= CELL_TEXT)
        return kind;
    if (kind == CELL_AMBIGUOUS && *number.point != decimal_mark)
        number.point = number.digits.end;
    *value = write_out(room, number);
    return kind;
}
