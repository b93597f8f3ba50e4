/* Strings in an arena. The drop-in leaves this file out, because stdio may call malloc. */
#include "arena/arena.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A result that is shorter than this is formatted only once. Most lines and paths are. */
enum { SHORT_TEXT = 512 };

static char *take_string(alloc_arena *arena, size_t length, const void *caller)
{
    return alloc_take(arena, length + 1, BLOCK_ALIGN, NULL, caller);
}

static char *copy_string(alloc_arena *arena, const char *text, size_t length, const void *caller)
{
    char *copy = take_string(arena, length, caller);
    if (!copy)
        return NULL;
    memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

char *alloc_strdup(alloc_arena *arena, const char *text)
{
    return copy_string(arena, text, strlen(text), CALLER);
}

char *alloc_strndup(alloc_arena *arena, const char *text, size_t most)
{
    return copy_string(arena, text, strnlen(text, most), CALLER);
}

char *alloc_printf(alloc_arena *arena, const char *format, ...)
{
    int callers_errno = errno; /* what %m prints, in both passes */
    char buffer[SHORT_TEXT];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(buffer, sizeof buffer, format, arguments);
    va_end(arguments);
    if (length < 0)
        return NULL;

    size_t size = (size_t)length + 1;
    char *text = take_string(arena, (size_t)length, CALLER);
    if (!text)
        return NULL;
    errno = callers_errno;
    if (size <= sizeof buffer)
        return memcpy(text, buffer, size);

    va_start(arguments, format);
    length = vsnprintf(text, size, format, arguments);
    va_end(arguments);
    if (length < 0) { /* stdio needs memory of its own for some conversions */
        alloc_free(arena, text);
        return NULL;
    }
    errno = callers_errno;
    return text;
}
