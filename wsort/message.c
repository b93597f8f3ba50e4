#include "message.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int status_width; /* under the lock of stderr */

static void erase_status(void)
{
    if (status_width > 0)
        fprintf(stderr, "\r%*s\r", status_width, "");
    status_width = 0;
}

/* C0 and DEL; and C1, whether as UTF-8 or as a byte that continues no UTF-8 character. */
static bool is_control(const unsigned char *bytes, size_t at, size_t size)
{
    unsigned char byte = bytes[at];
    if (byte == 0xc2)
        return at + 1 < size && bytes[at + 1] >= 0x80 && bytes[at + 1] < 0xa0;
    if (byte >= 0x80 && byte < 0xa0)
        return at == 0 || bytes[at - 1] < 0x80 || bytes[at - 1] == 0xc2;
    return byte < ' ' || byte == 0x7f;
}

static void put_escaped(const char *text, size_t size)
{
    const unsigned char *bytes = (const unsigned char *)text;
    for (size_t at = 0; at < size; at++) {
        if (!is_control(bytes, at, size))
            fputc(bytes[at], stderr);
        else if (bytes[at] == '\t' || bytes[at] == '\n' || bytes[at] == '\r')
            fprintf(stderr, "\\%c", "tn  r"[bytes[at] - '\t']);
        else
            fprintf(stderr, "\\x%02x", bytes[at]);
    }
}

void message_quoting(const char *file, uint64_t line, const char *label, const char *bytes,
                     size_t size)
{
    flockfile(stderr);
    erase_status();
    fputs("wsort: ", stderr);
    if (file) {
        put_escaped(file, strlen(file));
        if (line)
            fprintf(stderr, ":%" PRIu64, line);
        fputs(": ", stderr);
    }
    fputs(label, stderr);
    put_escaped(bytes, size);
    fputc('\n', stderr);
    funlockfile(stderr);
}

void message(const char *file, uint64_t line, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    message_quoting(file, line, "", text, strlen(text));
}

void message_status(const char *text)
{
    flockfile(stderr);
    erase_status();
    if (*text)
        status_width = fprintf(stderr, "\rwsort: %s", text);
    fflush(stderr);
    funlockfile(stderr);
}
