#include "read/warnings.h"

#include "base/message.h"
#include "base/size.h"
#include "read/line.h"

#include <inttypes.h>

static bool make_room(struct job *job, struct warnings *warnings, size_t number)
{
    if (number < warnings->capacity)
        return true;
    size_t capacity = 2 * number + 1024;
    uint32_t *lines = job_realloc(job, warnings->lines, capacity * sizeof *lines);
    if (!lines)
        return false;
    warnings->lines = lines;
    warnings->capacity = capacity;
    return true;
}

static void insert_location(struct location *locations, size_t count, struct location location)
{
    size_t at = size_min(count, MOST_NAMED);
    for (; at > 0 && locations[at - 1].chunk > location.chunk; at--)
        locations[at] = locations[at - 1];
    locations[at] = location;
}

bool warnings_add(struct job *job, struct warnings *warnings, const struct chunk *chunk,
                  const struct findings *findings)
{
    pthread_mutex_lock(&warnings->lock);
    bool room = make_room(job, warnings, chunk->number);
    if (room)
        warnings->lines[chunk->number] = (uint32_t)findings->lines;
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        size_t known = size_clamp(warnings->counts[kind], 0, MOST_NAMED);
        for (size_t i = 0; i < size_clamp(findings->counts[kind], 0, MOST_NAMED); i++)
            insert_location(warnings->locations[kind], known + i,
                            (struct location){chunk->name, chunk->number, chunk->first,
                                              findings->first_lines[kind][i]});
        warnings->counts[kind] += findings->counts[kind];
    }
    if (findings->counts[FILE_WITHIN] > 0 &&
        warnings->locations[FILE_WITHIN]->chunk == chunk->number &&
        warnings->locations[FILE_WITHIN]->line == findings->first_lines[FILE_WITHIN][0])
        warnings->joined = findings->joined;
    if (findings->separator > warnings->separator)
        warnings->separator = findings->separator;
    if (chunk->name == job->in_place.name) {
        job->in_place.has_overlong |= findings->counts[OVERLONG] > 0;
        job->in_place.is_mixed |= findings->counts[FILE_WITHIN] > 0;
    }
    pthread_mutex_unlock(&warnings->lock);
    stats_add(&job->stats, WORDS_KEPT, findings->words);
    return room;
}

static uint64_t line_of(const struct warnings *warnings, const struct location *location)
{
    uint64_t line = location->line;
    for (size_t chunk = location->first_chunk; chunk < location->chunk; chunk++)
        line += warnings->lines[chunk];
    return line;
}

static void print_overlong(const struct warnings *warnings)
{
    uint64_t count = warnings->counts[OVERLONG];
    for (size_t i = 0; i < size_clamp(count, 0, MOST_NAMED); i++) {
        const struct location *location = &warnings->locations[OVERLONG][i];
        message_note(location->name, line_of(warnings, location),
                     "word of more than %d bytes dropped; --lines keeps it", LONGEST_WORD);
    }
    if (count > MOST_NAMED)
        message_note(NULL, 0, "%" PRIu64 " words of more than %d bytes dropped in all", count,
                     LONGEST_WORD);
}

/* Prints one message for all the lines of a kind, with the location of the first. */
static void print_kind(const struct warnings *warnings, enum warning_kind kind)
{
    uint64_t count = warnings->counts[kind];
    const char *name = warnings->locations[kind]->name;
    uint64_t line = line_of(warnings, warnings->locations[kind]);
    if (kind == FILE_WITHIN)
        message_note(name, line, "%s seems to begin here, and is taken as single bytes; %s",
                     warnings->joined->name,
                     warnings->joined->packed
                         ? "unpack each part before joining them"
                         : "convert each part to UTF-8 before joining them, as with iconv");
    else if (kind == CR_WITHIN)
        message_note(name, line,
                     "a carriage return within a line is kept; "
                     "if lines end in CR from here on, convert them, as with tr '\\r' '\\n'");
    else if (kind == MARK_WITHIN)
        message_note(name, line,
                     "a byte-order mark within a line is kept; "
                     "if files were joined here, the first lacks its last line end");
    else if (kind == QUOTED_SEPARATOR)
        message_note(name, line,
                     "the separator of -t stands inside quotes, and ends a field there too; "
                     "save the table with a separator that no field holds, such as a tab");
    else if (kind == ENDS_IN_CR)
        message_note(name, line, "%" PRIu64 " %s in a carriage return; --crlf strips it", count,
                     count == 1 ? "word ends" : "words end");
    else
        message_note(name, line,
                     "%" PRIu64 " empty %s skipped, which a sort drops; --lines keeps %s", count,
                     count == 1 ? "line" : "lines", count == 1 ? "it" : "them");
}

void warnings_print(const struct job *job, const struct warnings *warnings)
{
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        /* Such a file, taken as bytes, has carriage returns within its lines. */
        bool explained = kind == CR_WITHIN && warnings->counts[FILE_WITHIN] > 0;
        if (kind == OVERLONG)
            print_overlong(warnings);
        else if (warnings->counts[kind] > 0 && !explained &&
                 (kind != EMPTY || job->options->action == CHECK))
            print_kind(warnings, kind);
    }
    if (warnings->separator == SEPARATOR_MISSING)
        message_note(NULL, 0,
                     "the separator of -t, '%s', occurs in no line, so each line is one field",
                     job->options->separator ? (char[]){(char)job->options->separator, 0} : "\\0");
}
