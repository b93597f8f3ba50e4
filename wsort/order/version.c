/*
 * A version is a series of pairs: some text without digits, and a number, which is 0 if it is
 * missing. In text a tilde comes first, even before the text's end, then letters, then other bytes.
 *
 * File name suffixes, such as ".tar.gz", count only between names whose stems are equal. So the
 * part is the stem, one of three ends, and then the suffixes if there are any.
 */
#include "order/version.h"

#include "order/key_text.h"

enum {
    /* These start a part. They are whole parts, but for the last. */
    EMPTY = LOWEST,
    DOT,
    DOT_DOT,
    HIDDEN,

    TILDE,

    /* Equal stems differ at most in zeros, as "a" and "a0" do. With suffixes they compare as whole
     * names, in which the dot of "a.gz" comes after the digit of "a0.gz". */
    END,
    END_BEFORE_SUFFIX,
    END_WITHOUT_NUMBER_BEFORE_SUFFIX,

    /* An end follows only a number, and a number never does, so the two may share values. */
    SMALL_NUMBER = END,          /* plus the number, below 100 */
    NUMBER = SMALL_NUMBER + 100, /* plus the count of its digits, which follow in pairs */
    LONG_NUMBER = NUMBER + 20,   /* The count follows, and then the digits. */
    UPPER_CASE,
    LOWER_CASE = UPPER_CASE + 26,
    OTHER = LOWER_CASE + 26, /* plus the rank among the rest of ASCII */
    NOT_ASCII = 255,         /* The byte itself follows. */
};

#define IS_UPPER(c) ((c) >= 'A' && (c) <= 'Z')
#define IS_LOWER(c) ((c) >= 'a' && (c) <= 'z')
#define RANK(c) ((c) - ((c) > '9' ? 10 : 0) - ((c) > 'Z' ? 26 : 0) - ((c) > 'z' ? 26 : 0))
#define CODE(c)                                                                                    \
    (unsigned char)((c) == '~'    ? TILDE                                                          \
                    : IS_UPPER(c) ? UPPER_CASE + (c) - 'A'                                         \
                    : IS_LOWER(c) ? LOWER_CASE + (c) - 'a'                                         \
                                  : OTHER + RANK(c))
#define CODES4(c) CODE(c), CODE((c) + 1), CODE((c) + 2), CODE((c) + 3)
#define CODES16(c) CODES4(c), CODES4((c) + 4), CODES4((c) + 8), CODES4((c) + 12)
#define CODES64(c) CODES16(c), CODES16((c) + 16), CODES16((c) + 32), CODES16((c) + 48)

/* The code for each ASCII byte in text. */
static const unsigned char codes[128] = {CODES64(0), CODES64(64)};

_Static_assert(OTHER + RANK(127) < NOT_ASCII, "the codes fit a byte");

static bool starts_suffix(char byte)
{
    return IS_LOWER(byte | ('a' - 'A')) || byte == '~';
}

/* Returns the start of the longest tail that matches (\.[A-Za-z~][A-Za-z0-9~]*)*. The first
 * byte is no part of it, so a name such as .zshrc is a stem. */
static const char *find_suffixes(struct field field)
{
    const char *suffixes = field.end;
    for (const char *at = field.end; at > field.start + 1;) {
        at--;
        if (*at == '.' && at + 1 < suffixes && starts_suffix(at[1]))
            suffixes = at;
        else if (!starts_suffix(*at) && !is_digit(*at))
            break;
    }
    return suffixes;
}

static unsigned pair_value(const char *digits)
{
    return (unsigned)((digits[0] - '0') * 10 + digits[1] - '0');
}

/* The digits have no leading zero. */
static inline unsigned char *put_number(unsigned char *to, const char *digits, size_t count)
{
    if (count <= 2) {
        unsigned values[] = {0, (unsigned)(digits[0] - '0'), pair_value(digits)};
        *to = (unsigned char)(SMALL_NUMBER + values[count]);
        return to + 1;
    }
    if (count < LONG_NUMBER - NUMBER) {
        *to++ = (unsigned char)(NUMBER + count);
    } else {
        *to++ = LONG_NUMBER;
        to = put_digits(to, count, SIZE_DIGITS);
    }
    if (count % 2 == 1)
        *to++ = (unsigned char)digits[0];
    for (size_t at = count % 2; at < count; at += 2)
        *to++ = (unsigned char)(LOWEST + pair_value(digits + at));
    return to;
}

static unsigned char *put_pairs(unsigned char *to, const char *at, const char *end)
{
    do {
        for (; at < end && !is_digit(*at); at++) {
            unsigned char byte = (unsigned char)*at;
            if (byte >= sizeof codes)
                *to++ = NOT_ASCII;
            *to++ = byte < sizeof codes ? codes[byte] : byte;
        }
        while (at < end && *at == '0')
            at++;
        const char *digits = at;
        while (at < end && is_digit(*at))
            at++;
        to = put_number(to, digits, (size_t)(at - digits));
    } while (at < end);
    return to;
}

unsigned char *version_put(unsigned char *to, struct field field)
{
    size_t size = field_size(field);
    if (size == 0 || field.start[0] == '.') {
        if (size < 2 || (size == 2 && field.start[1] == '.')) {
            *to = (unsigned char)(EMPTY + size);
            return to + 1;
        }
        *to++ = HIDDEN;
    }
    const char *suffixes = find_suffixes(field);
    to = put_pairs(to, field.start, suffixes);
    if (suffixes < field.end) {
        bool after_number = is_digit(suffixes[-1]);
        *to++ = after_number ? END_BEFORE_SUFFIX : END_WITHOUT_NUMBER_BEFORE_SUFFIX;
        to = put_pairs(to, suffixes + 1, field.end);
    }
    *to = END;
    return to + 1;
}
