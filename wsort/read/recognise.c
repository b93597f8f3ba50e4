#include "read/recognise.h"

#include "read/utf16.h"

#include <string.h>

#define CONVERT "convert it to UTF-8 first, as with iconv"

static const struct file_type utf32 = {.name = "UTF-32", .remedy = CONVERT};
static const struct file_type utf16 = {.name = "UTF-16", .remedy = CONVERT};
static const struct file_type unmarked_utf16 = {.name = "UTF-16 without a byte-order mark",
                                                .remedy = CONVERT};

static bool starts_with(const char *head, size_t size, const char *mark, size_t mark_size)
{
    return size >= mark_size && memcmp(head, mark, mark_size) == 0;
}

/* Returns whether the text starts with a UTF-32 byte-order mark, or is all valid characters with a
 * line end among them. `low` is the offset of each character's lowest byte, 0 or 3. */
static bool looks_like_utf32(const char *head, size_t size, size_t low)
{
    const unsigned char *bytes = (const unsigned char *)head;
    bool has_line_end = false;
    for (size_t at = 0; at + 4 <= size; at += 4) {
        uint32_t character = 0;
        for (size_t i = 0; i < 4; i++)
            character |= (uint32_t)bytes[at + (i ^ low)] << 8 * i;
        if (at == 0 && character == 0xfeff)
            return true;
        if (character == 0 || character > 0x10ffff)
            return false;
        has_line_end |= character == '\n' || character == '\r';
    }
    return has_line_end && size >= 8 && size % 4 == 0;
}

static bool may_separate(const struct options *options, int character)
{
    if (options->separator >= 0)
        return character == options->separator;
    return character > 0 && strchr(",;\t|", character);
}

/* Returns whether a quote of CSV may open behind that character. */
static bool may_open_quote(const struct options *options, int previous)
{
    return previous == '"' || previous == '\r' || previous == '\n' ||
           may_separate(options, previous);
}

/* Returns the character of a code unit, or -1 for one of UTF-16 that is above a byte. */
static int character_at(const struct format *format, const char *unit)
{
    size_t low = format->encoding == UTF16_BIG;
    return format->encoding == PLAIN_BYTES || unit[1 - low] == 0 ? (unsigned char)unit[low] : -1;
}

/* The first line end decides. A lone CR counts only where no LF comes before the last word: an
 * editor may have added one behind it.
 *
 * In CSV, what stands in quotes does not count. But a stray quote can mislead while the separator
 * is unknown, so two rows that end in CR settle it. A CR before a separator is no such end: it is
 * what `paste` leaves of CRLF. */
static void find_line_ends(struct format *format, const struct options *options, const char *text,
                           size_t size)
{
    size_t width = format->encoding == PLAIN_BYTES ? 1 : 2;
    bool cut = size + format->mark_size >= HEAD_SIZE;
    bool lone_cr = false;
    bool after_cr = false;
    bool after_lf = false;
    bool quoted = false;
    int previous = '\n';
    int cr_rows = 0;
    for (const char *unit = text; unit + width <= text + size && cr_rows < 2; unit += width) {
        int character = character_at(format, unit);
        if (options->csv && character == '"' && (quoted || may_open_quote(options, previous)))
            quoted = !quoted;
        previous = character;
        character = quoted ? '"' : character;
        if (character == '\n' && !after_lf) {
            format->line_ends = after_cr ? ENDS_CRLF : ENDS_LF;
            after_lf = true;
        } else if (character != '\n' && character != '\r') {
            if (after_lf)
                return;
            lone_cr |= after_cr;
            cr_rows += options->csv && after_cr && !may_separate(options, character);
        }
        after_cr = character == '\r';
    }
    /* If the input goes on past the bytes seen here, a final CR may still have an LF after it. */
    if (lone_cr || (after_cr && !after_lf && !cut))
        format->line_ends = ENDS_CR;
}

static struct format find_encoding(const struct options *options, const char *head, size_t size)
{
    if (looks_like_utf32(head, size, 0) || looks_like_utf32(head, size, 3))
        return (struct format){.foreign = &utf32};
    if (starts_with(head, size, "\xef\xbb\xbf", 3))
        return (struct format){.mark_size = 3};
    if (starts_with(head, size, "\xff\xfe", 2))
        return (struct format){.encoding = UTF16_LITTLE, .mark_size = 2};
    if (starts_with(head, size, "\xfe\xff", 2))
        return (struct format){.encoding = UTF16_BIG, .mark_size = 2};
    bool unmarked = utf16_starts_unmarked(head, size, options->line_end);
    return (struct format){.foreign = unmarked ? &unmarked_utf16 : NULL};
}

struct format recognise(const struct options *options, const char *head, size_t size)
{
    const struct file_type *packed = file_type_of(head, size);
    if (packed)
        return (struct format){.foreign = packed};
    struct format format = find_encoding(options, head, size);
    if (options->raw)
        return (struct format){.foreign = format.encoding == PLAIN_BYTES ? format.foreign : &utf16};
    if (!format.foreign)
        find_line_ends(&format, options, head + format.mark_size, size - format.mark_size);
    return format;
}

/* A UTF-32 mark holds the first NUL of the text that it is joined to. */
static const char *find_utf32_mark(const char *text, size_t size)
{
    const char *nul = memchr(text, 0, size);
    if (!nul)
        return NULL;
    size_t left = (size_t)(text + size - nul);
    if (nul - text >= 2 && starts_with(nul - 2, left + 2, "\xff\xfe\0\0", 4))
        return nul - 2;
    return starts_with(nul, left, "\0\0\xfe\xff", 4) ? nul : NULL;
}

struct joined_file recognise_joined(const char *text, size_t size)
{
    struct joined_file packed = file_type_find(text, size);
    struct joined_file wide = {find_utf32_mark(text, size), &utf32};
    if (!wide.start)
        wide = (struct joined_file){utf16_find(text, size), &utf16};
    return packed.start && (!wide.start || packed.start <= wide.start) ? packed : wide;
}
