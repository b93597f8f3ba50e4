#include "read/recognise.h"

#include <stdbool.h>
#include <string.h>

#define CONVERT "; convert it to UTF-8 first, as with iconv"
#define SIGNATURE(bytes) bytes, sizeof(bytes) - 1

/* The first that matches counts. */
static const struct {
    const char *bytes;
    size_t size;
    struct format format;
} signatures[] = {
    {SIGNATURE("\xff\xfe\0\0"), {.note = "looks like UTF-32" CONVERT}},
    {SIGNATURE("\0\0\xfe\xff"), {.note = "looks like UTF-32" CONVERT}},
    {SIGNATURE("\x1f\x8b\x08"), {.note = "looks like gzip; unpack it first, as with zcat"}},
    {SIGNATURE("PK\3\4"), {.note = "looks like zip; unpack it first, as with unzip -p"}},
    {SIGNATURE("\xef\xbb\xbf"), {.mark_size = 3}},
    {SIGNATURE("\xff\xfe"), {.encoding = UTF16_LITTLE, .mark_size = 2}},
    {SIGNATURE("\xfe\xff"), {.encoding = UTF16_BIG, .mark_size = 2}},
};

/* The first line end decides, but a lone CR counts only where there is no LF at all. */
static void find_line_ends(struct format *format, const char *text, size_t size)
{
    size_t width = format->encoding == PLAIN_BYTES ? 1 : 2;
    size_t low = format->encoding == UTF16_BIG;
    bool after_cr = false;
    for (const char *unit = text; unit + width <= text + size; unit += width) {
        int character = width == 1 || unit[1 - low] == 0 ? (unsigned char)unit[low] : -1;
        if (character == '\n') {
            format->line_ends = after_cr ? ENDS_CRLF : ENDS_LF;
            return;
        }
        after_cr = character == '\r';
        /* Unless the head was cut between a CR and its LF. */
        if (after_cr && (unit + width < text + size || size + format->mark_size < HEAD_SIZE))
            format->line_ends = ENDS_CR;
    }
}

/* Whether it has line ends of two bytes, all on even offsets, and hardly any NUL on the other side
 * of a pair. That holds for any script. `low` is the place of the lower byte. */
static bool looks_like_utf16(const char *head, size_t size, size_t low)
{
    size_t line_ends = 0;
    size_t others = 0;
    size_t high_zeros = 0;
    for (size_t at = 0; at + 1 < size; at += 2) {
        char lower = head[at + low];
        bool narrow = head[at + 1 - low] == 0;
        line_ends += narrow && (lower == '\n' || lower == '\r');
        others += narrow ? lower == 0 : lower == '\n';
        high_zeros += narrow;
    }
    return high_zeros >= 4 && (line_ends > 4 * others || (others == 0 && 2 * high_zeros == size));
}

struct format recognise(const char *head, size_t size)
{
    struct format format = {0};
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++) {
        if (size >= signatures[i].size &&
            memcmp(head, signatures[i].bytes, signatures[i].size) == 0) {
            format = signatures[i].format;
            break;
        }
    }
    if (!format.note && format.mark_size == 0 && memchr(head, 0, size) &&
        (looks_like_utf16(head, size, 0) || looks_like_utf16(head, size, 1)))
        format.note = "looks like UTF-16 without a byte-order mark" CONVERT;
    if (!format.note)
        find_line_ends(&format, head + format.mark_size, size - format.mark_size);
    return format;
}
