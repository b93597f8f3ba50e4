#include "line.h"

#include <stdarg.h>
#include <time.h>

#include "word.h"

void line_printf(struct line *line, const char *format, ...)
{
    size_t room = LINE_ROOM - line->length;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(line->bytes + line->length, room + 1, format, arguments);
    va_end(arguments);
    if (length > 0)
        line->length += (size_t)length < room ? (size_t)length : room;
}

void line_append_word(struct line *line, uint32_t rank)
{
    struct word word = {0};
    word_append_stem(&word, &(struct random){rank}, 2, false);
    line_printf(line, "%.*s", (int)word.length, word.bytes);
}

void line_append_name(struct line *line, uint32_t rank)
{
    struct word word = {0};
    word_append_stem(&word, &(struct random){rank}, 2, true);
    word_capitalise(&word);
    line_printf(line, "%.*s", (int)word.length, word.bytes);
}

void line_append_digits(struct line *line, struct random *random, uint32_t digits)
{
    for (uint32_t i = 0; i < digits && line->length < LINE_ROOM; i++) {
        uint32_t least = i == 0;
        line->bytes[line->length++] = (char)('0' + least + random_below(random, 10 - least));
    }
}

void line_append_time(struct line *line, const char *format, uint64_t seconds)
{
    struct tm fields;
    if (gmtime_r(&(time_t){(time_t)seconds}, &fields))
        line->length += strftime(line->bytes + line->length, sizeof line->bytes - line->length,
                                 format, &fields);
}

void line_append_stamp(struct line *line, uint64_t microseconds)
{
    line_append_time(line, "%Y-%m-%dT%H:%M:%S", microseconds / 1000000);
    line_printf(line, ".%06uZ", (unsigned)(microseconds % 1000000));
}

void line_finish(struct line *line, struct list *list)
{
    list_add(list, line->bytes, line->length);
    line->length = 0;
}
