#include "fail.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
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
