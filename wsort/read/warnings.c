#include "read/warnings.h"

#include "base/message.h"
#include "base/size.h"
#include "read/line.h"

#include <inttypes.h>
#include <stdio.h>

static bool make_room(struct job *job, struct warnings *warnings, size_t number)
{
    if (number < warnings->capacity)
        return true;
    size_t capacity = 2 * number + 16;
    struct chunk_summary *chunks = job_realloc(job, warnings->chunks, capacity * sizeof *chunks);
    if (!chunks)
        return false;
    memset(chunks + warnings->capacity, 0, (capacity - warnings->capacity) * sizeof *chunks);
    warnings->chunks = chunks;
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

static void add_torn_cell(struct job *job, struct warnings *warnings, struct location location)
{
    size_t known = size_clamp(warnings->counts[TORN_CELL]++, 0, MOST_NAMED);
    insert_location(warnings->locations[TORN_CELL], known, location);
    job->in_place.is_torn |= location.name == job->in_place.name;
}

/* Carries an open quote into the next chunk of its input. */
static void follow_quote(struct job *job, struct warnings *warnings, struct location open,
                         struct chunk_summary *next)
{
    if (open.line == 0 || open.first_chunk != next->open_quote.first_chunk)
        return;
    if (next->first_closes)
        add_torn_cell(job, warnings, open);
    else if (!next->has_quote)
        next->open_quote = open;
}

/* All chunks of a cursor have the same number, and come in their order. */
static void add_summary(struct job *job, struct warnings *warnings, const struct chunk *chunk,
                        const struct findings *findings)
{
    struct chunk_summary *summary = &warnings->chunks[chunk->number];
    struct location place = {chunk->name, chunk->number, chunk->first, chunk->header_lines};
    struct location open = chunk->header_is_torn ? place : summary->open_quote;
    place.line = findings->quotes.open_line;
    *summary =
        (struct chunk_summary){(uint32_t)findings->lines, findings->quotes.first == FIRST_CLOSES,
                               findings->quotes.first != NO_QUOTE, place};
    follow_quote(job, warnings, open, summary);
}

static bool has_earliest(const struct warnings *warnings, const struct chunk *chunk,
                         const struct findings *findings, enum warning_kind kind)
{
    return findings->counts[kind] > 0 && warnings->locations[kind]->chunk == chunk->number &&
           warnings->locations[kind]->line == findings->first_lines[kind][0];
}

bool warnings_add(struct job *job, struct warnings *warnings, const struct chunk *chunk,
                  const struct findings *findings)
{
    pthread_mutex_lock(&warnings->lock);
    bool room = make_room(job, warnings, chunk->number);
    if (room)
        add_summary(job, warnings, chunk, findings);
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        size_t known = size_clamp(warnings->counts[kind], 0, MOST_NAMED);
        for (size_t i = 0; i < size_clamp(findings->counts[kind], 0, MOST_NAMED); i++)
            insert_location(warnings->locations[kind], known + i,
                            (struct location){chunk->name, chunk->number, chunk->first,
                                              findings->first_lines[kind][i]});
        warnings->counts[kind] += findings->counts[kind];
    }
    for (int kind = 0; kind < CELL_KINDS; kind++)
        if (has_earliest(warnings, chunk, findings, kind))
            warnings->cells[kind] = findings->cells[kind];
    if (has_earliest(warnings, chunk, findings, FILE_WITHIN))
        warnings->joined = findings->joined;
    if (findings->separator > warnings->separator)
        warnings->separator = findings->separator;
    if (chunk->name == job->in_place.name) {
        job->in_place.has_overlong |= findings->counts[OVERLONG] > 0;
        job->in_place.is_mixed |= findings->counts[FILE_WITHIN] > 0;
        job->in_place.is_torn |= findings->counts[TORN_CELL] > 0;
    }
    pthread_mutex_unlock(&warnings->lock);
    stats_add(&job->stats, WORDS_KEPT, findings->words);
    return room;
}

static uint64_t line_of(const struct warnings *warnings, const struct location *location)
{
    uint64_t line = location->line;
    for (size_t chunk = location->first_chunk; chunk < location->chunk; chunk++)
        line += warnings->chunks[chunk].lines;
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

static void print_cell(const struct cell_finding *cell, enum warning_kind kind, const char *name,
                       uint64_t line)
{
    const struct sort_key *key = cell->key;
    char column[64];
    if (key->column)
        snprintf(column, sizeof column, "'%.*s'", (int)size_min(key->column_size, 60), key->column);
    else
        snprintf(column, sizeof column, "%zu", key->start_field + 1);
    const char *mark = key->decimal_mark == '.' ? "point" : "comma";
    if (kind == NO_NUMBER)
        message_note(name, line, "'%s' in column %s is no number; such cells come last",
                     cell->value, column);
    else if (kind == CUT_NUMBER)
        message_note(name, line, "'%s' in column %s is read only in part by %c; n reads all of it",
                     cell->value, column, key->flags & KEY_GENERAL ? 'g' : 'h');
    else if (kind == TIED_TEXT)
        message_note(
            name, line,
            "'%s' in column %s is no number to %s, so -u keeps only one; n tells them apart",
            cell->value, column,
            key->flags & KEY_GENERAL ? "g; such cells tie" : "h; such cells tie with 0");
    else if (kind == GUESSED_MARK)
        message_note(
            name, line,
            "'%s' in column %s could be read in two ways; the %s is taken for the decimal mark",
            cell->value, column, mark);
    else
        message_note(name, line,
                     "'%s' in column %s has no decimal %s as other cells do; "
                     "one that could be read in two ways is read with that",
                     cell->value, column, mark);
}

/* Prints one message for all the lines of a kind, with the location of the first. */
static void print_kind(const struct warnings *warnings, enum warning_kind kind)
{
    uint64_t count = warnings->counts[kind];
    const char *name = warnings->locations[kind]->name;
    uint64_t line = line_of(warnings, warnings->locations[kind]);
    if (kind < CELL_KINDS)
        print_cell(&warnings->cells[kind], kind, name, line);
    else if (kind == FILE_WITHIN)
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
    else if (kind == MARK_DROPPED)
        message_note(name, line, "sorting it in place drops the byte-order mark of this line");
    else if (kind == JOINED_ROWS)
        message_note(name, line,
                     "a quote opens here and closes amid a cell of a later line, so these lines "
                     "are one row; if they should not be, close the quote");
    else if (kind == QUOTED_SEPARATOR)
        message_note(name, line,
                     "the separator of -t stands inside quotes, and ends a field there too; "
                     "--csv reads quoted cells whole");
    else if (kind == TORN_CELL)
        message_note(
            name, line,
            "a quoted cell spans lines, which are sorted apart; --csv keeps its row whole");
    else if (kind == QUOTED_KEY)
        message_note(name, line,
                     "a key is in quotes, which are compared with it; --csv compares its value");
    else if (kind == ENDS_IN_CR)
        message_note(name, line, "%" PRIu64 " %s in a carriage return; --crlf strips it", count,
                     count == 1 ? "word ends" : "words end");
    else
        message_note(name, line,
                     "%" PRIu64 " empty %s skipped, which a sort drops; --lines keeps %s", count,
                     count == 1 ? "line" : "lines", count == 1 ? "it" : "them");
}

static bool is_explained(const struct warnings *warnings, enum warning_kind kind)
{
    /* Such a file, taken as bytes, has carriage returns within its lines. */
    if (kind == CR_WITHIN)
        return warnings->counts[FILE_WITHIN] > 0;
    /* One note that names --csv is enough. */
    return (kind > TORN_CELL && warnings->counts[TORN_CELL] > 0) ||
           (kind > QUOTED_SEPARATOR && warnings->counts[QUOTED_SEPARATOR] > 0);
}

void warnings_finish(struct job *job, struct warnings *warnings)
{
    for (size_t i = 1; i < warnings->capacity; i++)
        follow_quote(job, warnings, warnings->chunks[i - 1].open_quote, &warnings->chunks[i]);
    for (int kind = 0; kind < WARNING_KINDS; kind++) {
        if (kind == OVERLONG)
            print_overlong(warnings);
        else if (warnings->counts[kind] > 0 && !is_explained(warnings, kind) &&
                 (kind != EMPTY || job->options->action == CHECK))
            print_kind(warnings, kind);
    }
    if (warnings->separator == SEPARATOR_MISSING)
        message_note(NULL, 0,
                     "the separator of -t, '%s', occurs in no line, so each line is one field",
                     job->options->separator ? (char[]){(char)job->options->separator, 0} : "\\0");
    job_free(job, warnings->chunks);
}
