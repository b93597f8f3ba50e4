#include "fail.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { EXIT_TROUBLE = 2 };

void fail(const char *format, ...)
{
    char text[BUFSIZ];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    fflush(stdout);
    fputs("heapview: ", stderr);
    for (const unsigned char *at = (unsigned char *)text; *at; at++)
        fprintf(stderr, iscntrl(*at) ? "\\x%02x" : "%c", *at);
    fputc('\n', stderr);
    _exit(EXIT_TROUBLE);
}

void *resize(void *array, size_t count, size_t size)
{
    array = reallocarray(array, count ? count : 1, size);
    if (!array)
        fail("out of memory");
    return array;
}

void *grow(void *array, size_t count, size_t size)
{
    /* The capacity is always the next power of two. */
    return (count & (count - 1)) == 0 ? resize(array, 2 * count, size) : array;
}
