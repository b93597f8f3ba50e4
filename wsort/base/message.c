#include "base/message.h"

#include "base/io.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Messages bypass stdio, which loses its buffer when a non-blocking descriptor is full. */
static struct {
    pthread_mutex_t lock;
    size_t status_width;
    size_t size;
    char text[4096];
} stderr_buffer = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool as_sort;

void message_act_as_sort(void)
{
    as_sort = true;
}

static void flush(void)
{
    write_on(STDERR_FILENO, stderr_buffer.text, stderr_buffer.size);
    stderr_buffer.size = 0;
}

static void put_byte(char byte)
{
    if (stderr_buffer.size == sizeof stderr_buffer.text)
        flush();
    stderr_buffer.text[stderr_buffer.size++] = byte;
}

static void put(const char *text)
{
    while (*text)
        put_byte(*text++);
}

/* Takes the lock, and removes any status line. */
static void begin(void)
{
    pthread_mutex_lock(&stderr_buffer.lock);
    if (stderr_buffer.status_width == 0)
        return;
    put("\r");
    for (; stderr_buffer.status_width > 0; stderr_buffer.status_width--)
        put(" ");
    put("\r");
}

static void end(void)
{
    flush();
    pthread_mutex_unlock(&stderr_buffer.lock);
}

/* The control characters are C0, DEL and C1. A C1 character counts both in UTF-8 and as a lone byte
 * that continues no UTF-8 character. */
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
        char shown[sizeof "\\xff"] = {text[at]};
        if (bytes[at] == '\t' || bytes[at] == '\n' || bytes[at] == '\r')
            snprintf(shown, sizeof shown, "\\%c", "tn  r"[bytes[at] - '\t']);
        else if (is_control(bytes, at, size))
            snprintf(shown, sizeof shown, "\\x%02x", bytes[at]);
        put(shown);
    }
}

static void put_place(const char *file, uint64_t line)
{
    char number[sizeof ":18446744073709551615"];
    snprintf(number, sizeof number, ":%" PRIu64, line);
    put(as_sort ? "sort: " : "wsort: ");
    if (file) {
        put_escaped(file, strlen(file));
        put(line ? number : "");
        put(": ");
    }
}

void message_quoting(const char *file, uint64_t line, const char *label, const char *bytes,
                     size_t size)
{
    begin();
    put_place(file, line);
    put(label);
    put_escaped(bytes, size);
    put("\n");
    end();
}

void message_verbatim(const char *file, uint64_t line, const char *label, const char *bytes,
                      size_t size)
{
    begin();
    put_place(file, line);
    put(label);
    for (size_t at = 0; at < size; at++)
        put_byte(bytes[at]);
    end();
}

__attribute__((format(printf, 3, 0))) static void print(const char *file, uint64_t line,
                                                        const char *format, va_list arguments)
{
    char text[512];
    vsnprintf(text, sizeof text, format, arguments);
    message_quoting(file, line, "", text, strlen(text));
}

void message(const char *file, uint64_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print(file, line, format, arguments);
    va_end(arguments);
}

void message_note(const char *file, uint64_t line, const char *format, ...)
{
    if (as_sort)
        return;
    va_list arguments;
    va_start(arguments, format);
    print(file, line, format, arguments);
    va_end(arguments);
}

void message_status(const char *text)
{
    static const char label[] = "\rwsort: ";
    begin();
    if (*text) {
        put(label);
        put(text);
        stderr_buffer.status_width = strlen(label) + strlen(text);
    }
    end();
}
