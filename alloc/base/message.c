#include "base/message.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <unistd.h>

/* A message that fits is one write, which other threads' output does not split. */
struct message {
    int fd;
    size_t length;
    char text[512];
};

static void flush(struct message *message)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    for (size_t done = 0; done < message->length;) {
        ssize_t written = write(message->fd, message->text + done, message->length - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            break;
    }
    pthread_setcancelstate(cancel_state, &cancel_state);
    message->length = 0;
}

static void put(struct message *message, char byte)
{
    if (message->length == sizeof message->text)
        flush(message);
    message->text[message->length++] = byte;
}

static void put_text(struct message *message, const char *text)
{
    while (*text)
        put(message, *text++);
}

static void put_number(struct message *message, uintptr_t value, unsigned base)
{
    if (value >= base)
        put_number(message, value / base, base);
    put(message, "0123456789abcdef"[value % base]);
}

void alloc_message(int fd, const char *format, ...)
{
    int saved = errno;
    struct message message = {.fd = fd};
    va_list values;
    va_start(values, format);
    for (const char *at = format; *at; at++) {
        if (*at != '%') {
            put(&message, *at);
        } else if (*++at == 's') {
            put_text(&message, va_arg(values, const char *));
        } else if (*at == 'p') {
            put_text(&message, "0x");
            put_number(&message, (uintptr_t)va_arg(values, void *), 16);
        } else {
            put_number(&message, va_arg(values, size_t), *++at == 'x' ? 16 : 10);
        }
    }
    va_end(values);
    flush(&message);
    errno = saved;
}
