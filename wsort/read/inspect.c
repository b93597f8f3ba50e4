#include "read/inspect.h"

#include "order/cell_number.h"
#include "read/line.h"
#include "read/recognise.h"

#include <stdio.h>
#include <strings.h>

static void report(const struct job *job, const struct chunk *chunk, struct findings *findings,
                   enum warning_kind kind, const char *where)
{
    if (where && findings->counts[kind] == 0)
        findings_add(findings, kind,
                     findings_line_of(findings, chunk, where, job->options->line_end));
}

/* ---- Joined files */

/* Finds a byte-order mark in the middle of a line, starting from `mark`, the chunk's first. Several
 * marks in a row at a line's start do not count. */
static const char *find_inner_mark(const struct chunk *chunk, const char *mark)
{
    const char *end = chunk->text + chunk->size;
    for (const char *leading_end = chunk->text; mark;) {
        if (mark != leading_end && mark[-1] != '\n')
            return mark;
        leading_end = mark + UTF8_MARK_SIZE;
        mark = memmem(leading_end, (size_t)(end - leading_end), UTF8_MARK, UTF8_MARK_SIZE);
    }
    return NULL;
}

static const char *find_leading_mark(const struct chunk *chunk, const char *mark)
{
    const char *end = chunk->text + chunk->size;
    if (!mark || mark == chunk->text)
        return mark;
    const char *before =
        memmem(mark - 1, (size_t)(end - mark + 1), "\n" UTF8_MARK, 1 + UTF8_MARK_SIZE);
    return before ? before + 1 : NULL;
}

static bool is_inner_return(const char *at)
{
    return (at[0] == '\r') & (at[1] != '\r') & (at[1] != '\n');
}

/* Every line of a CRLF list has a CR, so this tests a block at a time, which compilers vectorise.
 * A block may run into the chunk's slack. */
static const char *find_inner_return(const struct chunk *chunk)
{
    enum { BLOCK = SLACK / 2 };
    const char *end = chunk->text + chunk->size;
    for (const char *block = chunk->text; block < end; block += BLOCK) {
        unsigned char any = 0;
        for (size_t i = 0; i < BLOCK; i++)
            any |= is_inner_return(block + i);
        for (const char *at = block; any && at < block + BLOCK && at < end; at++)
            if (is_inner_return(at))
                return at;
    }
    return NULL;
}

/* ---- Quoted cells in what is read as lines */

struct table {
    const char *start, *end; /* whole lines */
    char separator;          /* that of -t, or else the same as the next */
    char shown;              /* the separator that the input seems to have */
    char line_end;
    bool may_end_in_cr; /* its rows may, although its lines do not */
};

static struct table table_of(const struct options *options, struct word lines, int shown)
{
    return (struct table){lines.text,
                          lines.text + lines.size,
                          (char)(options->separator >= 0 ? options->separator : shown),
                          (char)shown,
                          options->line_end,
                          !options->csv};
}

static bool is_boundary(const struct table *table, char byte)
{
    return byte == table->separator || byte == table->shown || byte == table->line_end ||
           (byte == '\r' && table->may_end_in_cr);
}

/* Spaces may pad a cell. */
static bool starts_cell(const struct table *table, const char *at)
{
    while (at > table->start && at[-1] == ' ' && !is_boundary(table, ' '))
        at--;
    return at == table->start || is_boundary(table, at[-1]);
}

static bool ends_cell(const struct table *table, const char *at)
{
    while (!is_boundary(table, *at) && (*at == ' ' || *at == '\r'))
        at++;
    return is_boundary(table, *at);
}

/* Returns the first quote from `at` on that is not one of a pair, or NULL. */
static const char *find_single_quote(const struct table *table, const char *at)
{
    while ((at = memchr(at, '"', (size_t)(table->end - at))) && at[1] == '"')
        at += 2;
    return at;
}

/* Finds the next quoted cell from `at` on, quotes included. Quotes elsewhere, as in 3.5" disk, do
 * not count. Its start is NULL if there is none, and its end if it does not close. */
static struct field next_quoted(const struct table *table, const char *at)
{
    for (; (at = memchr(at, '"', (size_t)(table->end - at))); at++) {
        if (!starts_cell(table, at))
            continue;
        const char *closing = find_single_quote(table, at + 1);
        if (!closing || ends_cell(table, closing + 1))
            return (struct field){at, closing ? closing + 1 : NULL};
        at = closing - 1;
    }
    return (struct field){NULL, NULL};
}

bool inspect_leaves_quote_open(const struct job *job, struct word lines, int separator)
{
    const struct table table = table_of(job->options, lines, separator);
    struct field cell = {lines.text, lines.text};
    while (separator >= 0 && cell.end)
        cell = next_quoted(&table, cell.end);
    return cell.start && !cell.end;
}

static bool is_in_key(const struct options *options, const struct table *table, const char *cell)
{
    const char *before = memrchr(table->start, table->line_end, (size_t)(cell - table->start));
    const char *line = before ? before + 1 : table->start;
    uint64_t field = count_bytes((struct word){line, (size_t)(cell - line)}, table->separator);
    for (size_t i = 0; i < options->key_count; i++)
        if (options->keys[i].start_field <= field && field <= options->keys[i].end_field)
            return true;
    return false;
}

static void inspect_quotes(const struct job *job, const struct chunk *chunk,
                           struct findings *findings)
{
    const struct options *options = job->options;
    const struct table table =
        table_of(options, (struct word){chunk->text, chunk->size}, chunk->separator);
    bool has_fields = options->separator >= 0;
    bool may_tear = options->line_end != 0;
    if (has_fields)
        findings->separator =
            memchr(chunk->text, table.separator, chunk->size) ? SEPARATOR_SEEN : SEPARATOR_MISSING;
    const char *first = table.separator == '"' ? NULL : find_single_quote(&table, table.start);
    if (first && may_tear)
        findings->quotes.first = ends_cell(&table, first + 1) ? FIRST_CLOSES : FIRST_IS_OTHER;
    for (struct field cell = {.end = table.start};
         first && (cell = next_quoted(&table, cell.end)).start;) {
        if (!cell.end) {
            if (may_tear)
                findings->quotes.open_line =
                    findings_line_of(findings, chunk, cell.start, table.line_end);
            return;
        }
        if (memchr(cell.start, table.line_end, field_size(cell)))
            report(job, chunk, findings, TORN_CELL, may_tear ? cell.start : NULL);
        else if (has_fields && memchr(cell.start, table.separator, field_size(cell)))
            report(job, chunk, findings, QUOTED_SEPARATOR, cell.start);
        else if (options->key_count > 0 && findings->counts[QUOTED_KEY] == 0 &&
                 is_in_key(options, &table, cell.start))
            report(job, chunk, findings, QUOTED_KEY, cell.start);
    }
}

/* ---- Quotes in a table */

/* A quote that was left open is closed by the one that should open a later cell. Returns it, or
 * NULL. */
static const char *find_joining_quote(const struct table *row)
{
    for (const char *at = row->start; (at = memchr(at, '"', (size_t)(row->end - at))); at++) {
        if (at > row->start && !is_boundary(row, at[-1]))
            continue;
        const char *closing = find_single_quote(row, at + 1);
        if (!closing)
            return NULL;
        if (!ends_cell(row, closing + 1) && memchr(at, '\n', (size_t)(closing - at)))
            return at;
        at = closing;
    }
    return NULL;
}

void inspect_rows(const struct job *job, const struct chunk *chunk, const struct word *rows,
                  size_t count, struct findings *findings)
{
    const char *end = rows[count - 1].text + rows[count - 1].size;
    if (count_bytes((struct word){rows->text, (size_t)(end - rows->text)}, '\n') < count)
        return; /* Each row is one line. */
    for (const struct word *row = rows; row < rows + count; row++) {
        if (!memchr(row->text, '\n', row->size))
            continue;
        const struct table table = table_of(job->options, *row, job->order->separator);
        report(job, chunk, findings, JOINED_ROWS, find_joining_quote(&table));
    }
}

/* ---- Numbers in a table */

static void report_cell(const struct job *job, const struct chunk *chunk, struct findings *findings,
                        enum warning_kind kind, const struct sort_key *key, struct word row,
                        struct field value)
{
    enum { MOST_SHOWN = 40 };
    struct cell_finding *cell = &findings->cells[kind];
    if (findings->counts[kind] > 0 && cell->row <= row.text)
        return;
    findings->counts[kind] = 0;
    report(job, chunk, findings, kind, field_find(job->order, key, row).start);
    cell->row = row.text;
    cell->key = key;
    snprintf(cell->value, sizeof cell->value, "%.*s%s",
             (int)size_min(field_size(value), MOST_SHOWN), value.start,
             field_size(value) > MOST_SHOWN ? "..." : "");
}

/* Returns whether g or h finds a number at the start of the value. */
static bool starts_with_number(const struct order *order, const struct sort_key *key,
                               struct field value)
{
    bool general = key->flags & KEY_GENERAL;
    const char *at = skip_blanks(order->alphabet, value.start, value.end);
    at += at < value.end && (*at == '-' || (general && *at == '+'));
    if (general && value.end - at >= 3 && strncasecmp(at, "inf", 3) == 0)
        return true;
    at += at < value.end && *at == order->alphabet->decimal_point;
    return at < value.end && is_digit(*at);
}

/* Returns whether a number has a decimal comma, groups, or the like. */
static bool has_spreadsheet_marks(struct field number)
{
    while (number.start < number.end && (*number.start == ' ' || *number.start == '\t'))
        number.start++;
    while (number.start < number.end && (number.end[-1] == ' ' || number.end[-1] == '\t'))
        number.end--;
    size_t points = 0;
    for (const char *at = number.start; at < number.end; at++)
        if (!strchr("0123456789+-.eE", *at) || (points += *at == '.') > 1)
            return true;
    return false;
}

static inline void inspect_number(struct buffer *scratch, const struct chunk *chunk,
                                  const struct sort_key *key, struct word row, struct word cell,
                                  struct findings *findings)
{
    const struct job *job = scratch->job;
    const struct order *order = job->order;
    struct field value = field_value(scratch, order, key, word_field(cell), SIZE_MAX);
    enum cell_kind kind = value.start ? cell_number_kind(value) : CELL_EMPTY;
    enum cell_kind other = key->decimal_mark == '.' ? CELL_SHOWS_COMMA : CELL_SHOWS_POINT;
    if (!(key->flags & KEY_NUMERIC)) {
        /* Under --collate the locale gives the marks, so nothing is known of them. */
        if (kind > CELL_TEXT && !job->options->collate && has_spreadsheet_marks(value))
            report_cell(job, chunk, findings, CUT_NUMBER, key, row, value);
        else if (kind != CELL_EMPTY && !starts_with_number(order, key, value))
            report_cell(job, chunk, findings, TIED_TEXT, key, row, value);
    } else if (kind == CELL_TEXT) {
        report_cell(job, chunk, findings, NO_NUMBER, key, row, value);
    } else if (kind == (key->mark_is_shown ? other : CELL_AMBIGUOUS)) {
        report_cell(job, chunk, findings, key->mark_is_shown ? OTHER_MARK : GUESSED_MARK, key, row,
                    value);
    }
}

void inspect_numbers(struct buffer *scratch, const struct chunk *chunk, const struct word *rows,
                     size_t count, struct findings *findings)
{
    const struct order *order = scratch->job->order;
    struct word cells[BATCH_MOST];
    for (const struct sort_key *key = order->keys; key < order->keys + order->grouping; key++) {
        if (!(key->flags & (KEY_NUMERIC | KEY_GENERAL | KEY_HUMAN)))
            continue;
        fields_find(order, key, memcpy(cells, rows, count * sizeof *rows), count);
        for (size_t i = 0; i < count; i++)
            inspect_number(scratch, chunk, key, rows[i], cells[i], findings);
    }
}

/* ---- A whole chunk */

struct chunk_traits inspect_chunk(const struct job *job, const struct chunk *chunk,
                                  struct findings *findings)
{
    if (chunk->separator >= 0 && chunk->size > 0)
        inspect_quotes(job, chunk, findings);
    /* Bytes that are taken as they are need no note, but must not be destroyed by -o. */
    bool replaced = chunk->name && chunk->name == job->in_place.name && job->options->line_end != 0;
    if (!job->kernel->has_unusual(chunk->text, chunk->size))
        return (struct chunk_traits){0};
    bool has_zeros = job->options->line_end != 0 && memchr(chunk->text, 0, chunk->size);
    if (chunk->raw && !replaced)
        return (struct chunk_traits){.has_zeros = has_zeros};
    struct joined_file joined = recognise_joined(chunk->text, chunk->size);
    findings->joined = joined.type;
    report(job, chunk, findings, FILE_WITHIN, joined.start);
    if (chunk->raw)
        return (struct chunk_traits){.has_zeros = has_zeros};

    const char *mark = memchr(chunk->text, *UTF8_MARK, chunk->size);
    if (mark)
        mark = memmem(chunk->text, chunk->size, UTF8_MARK, UTF8_MARK_SIZE);
    report(job, chunk, findings, MARK_WITHIN, find_inner_mark(chunk, mark));
    if (replaced && chunk->trimming.marks > 0)
        report(job, chunk, findings, MARK_DROPPED, find_leading_mark(chunk, mark));
    bool has_returns = !chunk->rows && memchr(chunk->text, '\r', chunk->size);
    if (has_returns)
        report(job, chunk, findings, CR_WITHIN, find_inner_return(chunk));
    return (struct chunk_traits){mark != NULL, has_returns, has_zeros};
}
