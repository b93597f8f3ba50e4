#include "message.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void message(const char *file, uint64_t line, const char *format, ...)
{
    fputs("wsort: ", stderr);
    if (file && line)
        fprintf(stderr, "%s:%" PRIu64 ": ", file, line);
    else if (file)
        fprintf(stderr, "%s: ", file);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}
