#include "source.h"

#include "fail.h"

#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

static int read_byte(struct source *source)
{
    int byte = getc(source->file);
    if (byte == EOF && ferror(source->file))
        fail("%s: %s", source->title, strerror(errno));
    return byte;
}

bool source_ends_word(int byte)
{
    return byte == EOF || byte == '\n' || byte == ' ' || byte == ';' || byte == '=';
}

static void append(struct source *source, int byte)
{
    if (byte != ' ' || !source->in_blank)
        source->ahead[(source->first + source->count++) % sizeof source->ahead] =
            (unsigned char)byte;
    source->in_blank = byte == ' ';
    source->in_word = !source_ends_word(byte);
}

/* The mark's first byte has been read. If the others do not follow, the bytes stay as they are. */
static void read_byte_order_mark(struct source *source)
{
    static const unsigned char mark[] = {0xef, 0xbb, 0xbf};
    for (size_t matched = 1; matched < sizeof mark; matched++) {
        int byte = read_byte(source);
        if (byte != mark[matched]) {
            ungetc(byte, source->file);
            for (size_t i = 0; i < matched; i++)
                append(source, mark[i]);
            return;
        }
    }
    append(source, ' ');
}

int source_peek(struct source *source, size_t distance)
{
    while (source->count <= distance) {
        int byte = read_byte(source);
        if (byte == EOF)
            return EOF;
        if (byte == 0xef && !source->in_word)
            read_byte_order_mark(source);
        else if (byte == '\r')
            append(source, '\n');
        else if (byte != '\n' || !source->after_cr)
            append(source, byte == '\t' ? ' ' : byte);
        source->after_cr = byte == '\r';
    }
    return source->ahead[(source->first + distance) % sizeof source->ahead];
}

void source_skip(struct source *source, size_t count)
{
    for (; count > 0; count--, source->count--)
        source->lines_passed += source->ahead[source->first++ % sizeof source->ahead] == '\n';
}

/* The length of the UTF-8 character at `text`; 0 for a broken one, or one that is not for show. */
static size_t character_length(const unsigned char *text)
{
    static const uint32_t lowest[] = {0, 0, 0xa0, 0x800, 0x10000};
    if (*text < 0x80)
        return *text >= ' ' && *text != 0x7f;
    size_t length = 0;
    while (*text & (0x80 >> length))
        length++;
    if (length < 2 || length > 4)
        return 0;
    uint32_t code = *text & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool barred = (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff;
    return code < lowest[length] || code > 0x10ffff || barred ? 0 : length;
}

const unsigned char *source_find_non_text(const char *word)
{
    for (const unsigned char *at = (const unsigned char *)word; *at; at += character_length(at))
        if (character_length(at) == 0)
            return at;
    return NULL;
}

void source_fail(const struct source *source, const char *format, ...)
{
    char cause[BUFSIZ];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    fail("%s: line %zu: %s", source->title, source->blamed + 1, cause);
}
