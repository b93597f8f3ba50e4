#include "read/table.h"

#include "base/message.h"
#include "order/cell_number.h"
#include "read/scan.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <wchar.h>
#include <wctype.h>

static const char separators[] = ",;\t|";

/* So many rows show a layout, and the names are among the first few. */
enum { MOST_ROWS = 128, MOST_TITLES = 32 };

void table_note(const struct job *job, const char *name, uint64_t line, const char *format, ...)
{
    if (job->options->action == CHECK_QUIETLY)
        return;
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    message_note(name, line, "%s", text);
}

/* ---- Rows, as one separator would divide them */

struct row {
    struct word text; /* without its line end */
    size_t cells, filled;
    bool is_lone; /* its first cell is filled, and no other */
};

struct reading {
    char separator;
    size_t count;
    struct row rows[MOST_ROWS];
    size_t nonblank, divided; /* rows; the latter have several cells */
    size_t paired, quoted;    /* rows with several cells filled, and rows that start with a quote */
    size_t width, regular;    /* the most common number of cells, and the rows that have it */
    size_t separators, spaced; /* the latter have a space behind them, as in prose */
    size_t strays, padded;     /* quotes that are no syntax; those behind a separator and a space */
};

static bool is_padding(char byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r';
}

/* Returns the end of the row, or NULL if the text ends first. */
static const char *read_row(struct reading *reading, const char *start, const char *end)
{
    struct row row = {.cells = 1};
    struct quote_state state = {0};
    bool filled = false;
    for (const char *at = start; at < end; at++) {
        bool delimits = *at == reading->separator || *at == '\n';
        bool was_inside = state.inside;
        if (*at == '"' || delimits)
            quotes_advance(&state, !delimits, delimits, 1);
        else
            state.within_cell = true;
        if (*at == '"' && state.inside == was_inside) {
            reading->strays++;
            reading->padded += at - start >= 2 && at[-1] == ' ' && at[-2] == reading->separator;
        }
        if (!delimits || state.inside) {
            filled |= *at != '"' && !is_padding(*at);
            continue;
        }
        row.is_lone = row.cells == 1 ? filled : row.is_lone && !filled;
        row.filled += filled;
        filled = false;
        if (*at == '\n') {
            for (row.text = (struct word){start, (size_t)(at - start)};
                 row.text.size > 0 && start[row.text.size - 1] == '\r';)
                row.text.size--;
            reading->rows[reading->count++] = row;
            return at + 1;
        }
        row.cells++;
        reading->separators++;
        reading->spaced += at + 1 < end && at[1] == ' ';
    }
    return NULL;
}

static void read_rows(struct reading *reading, struct word text, char separator)
{
    reading->separator = separator;
    reading->count = reading->nonblank = reading->divided = reading->paired = reading->quoted = 0;
    reading->separators = reading->spaced = 0;
    reading->width = reading->regular = reading->strays = reading->padded = 0;
    for (const char *at = text.text; at && reading->count < MOST_ROWS;)
        at = read_row(reading, at, text.text + text.size);
    for (const struct row *row = reading->rows; row < reading->rows + reading->count; row++) {
        if (row->text.size == 0)
            continue;
        reading->nonblank++;
        reading->divided += row->cells > 1;
        reading->paired += row->filled > 1;
        reading->quoted += *row->text.text == '"';
        size_t alike = 0;
        for (size_t i = 0; row->cells != reading->width && i < reading->count; i++)
            alike += reading->rows[i].cells == row->cells && reading->rows[i].text.size > 0;
        if (alike > reading->regular) {
            reading->regular = alike;
            reading->width = row->cells;
        }
    }
}

/* Titles are parted from the names by a blank row, or have fewer cells filled. */
static bool may_follow_titles(const struct reading *reading, size_t index)
{
    size_t filled = reading->rows[index].filled;
    while (index-- > 0 && reading->rows[index].filled > 0)
        if (reading->rows[index].filled >= filled)
            return false;
    return filled > 0;
}

/* Returns the first row that looks like the names by its shape alone. */
static size_t likeliest_header(const struct reading *reading)
{
    for (size_t i = 0; i < size_min(reading->count, MOST_TITLES); i++) {
        const struct row *row = &reading->rows[i];
        bool before_blank = i + 2 < reading->count && row[1].filled == 0;
        bool is_padded_title = row->is_lone && i + 1 < reading->count && row[1].filled > 1;
        if (!is_padded_title && row->cells >= reading->width &&
            2 * row->filled >= row->cells + (row->cells > 2) && !before_blank &&
            may_follow_titles(reading, i))
            return i;
    }
    return 0;
}

static int guess_separator(struct word text, bool allows_ragged)
{
    struct reading reading;
    for (const char *separator = separators; *separator; separator++) {
        if (!memchr(text.text, *separator, size_min(text.size, KIB)))
            continue;
        read_rows(&reading, text, *separator);
        bool has_shape =
            allows_ragged
                ? 2 * reading.divided >= reading.nonblank && 2 * reading.spaced < reading.separators
                : reading.width > 1 && 4 * reading.regular >= 3 * reading.nonblank;
        if (has_shape && reading.paired > 0 && reading.strays <= reading.count / 4)
            return *separator;
    }
    return -1;
}

int table_guess_separator(struct word text)
{
    return guess_separator(text, false);
}

int table_guess_ragged_separator(struct word text)
{
    return guess_separator(text, true);
}

bool table_is_quoted_column(struct word text)
{
    if (!memchr(text.text, '"', size_min(text.size, KIB)))
        return false;
    struct reading reading;
    read_rows(&reading, text, *separators);
    return reading.quoted > 0 && reading.quoted + 1 >= reading.nonblank && reading.strays == 0 &&
           reading.divided == 0;
}

/* Every line of a list such as `12 "the` has as many spaces as the next, whatever its quotes. */
static bool needs_its_quotes(const struct row *row)
{
    return count_bytes(row->text, ' ') != (row->cells - 1) * (count_bytes(row->text, '\n') + 1);
}

/* Prose has spaces too, so no row may deviate but the names, which R writes one short. */
bool table_is_spaced(struct word text)
{
    enum { FEWEST_ROWS = 3 };
    if (!memchr(text.text, '"', size_min(text.size, KIB)))
        return false;
    struct reading reading;
    read_rows(&reading, text, ' ');
    bool has_quoted = false;
    for (const struct row *row = reading.rows; row < reading.rows + reading.count; row++) {
        if (row->text.size == 0 || (row == reading.rows && row->cells + 1 == reading.width))
            continue;
        if (row->cells != reading.width || *row->text.text == ' ')
            return false;
        has_quoted |= needs_its_quotes(row);
    }
    return has_quoted && reading.width > 1 && reading.regular >= FEWEST_ROWS && reading.strays == 0;
}

int table_commonest_separator(struct word text)
{
    char commonest = *separators;
    for (const char *separator = separators + 1; *separator; separator++)
        if (count_bytes(text, *separator) > count_bytes(text, commonest))
            commonest = *separator;
    return commonest;
}

/* ---- Names */

/* Returns the values of the row's cells, each with a NUL behind it, which the caller frees. */
static struct text list_values(struct job *job, struct word row, char separator)
{
    struct text values = {.bytes = job_malloc(job, row.size + 1 + SLACK)};
    if (values.bytes) {
        char *end = cells_unquote(values.bytes, word_field(row), separator);
        *end = 0;
        values.size = (size_t)(end + 1 - values.bytes);
    }
    return values;
}

/* Start with an empty word whose text is NULL. */
static bool next_value(struct text values, struct word *value)
{
    const char *next = value->text ? value->text + value->size + 1 : values.bytes;
    if (!next || next == values.bytes + values.size)
        return false;
    *value = (struct word){next, strlen(next)};
    return true;
}

/* Returns the size of the blank at one end of the word, which may be a no-break space, or 0. */
static size_t blank_size(struct word word, bool at_end)
{
    if (word.size >= 2 && memcmp(word.text + (at_end ? word.size - 2 : 0), "\xc2\xa0", 2) == 0)
        return 2;
    return word.size > 0 && is_padding(word.text[at_end ? word.size - 1 : 0]);
}

static struct word trim(struct word word)
{
    for (size_t size; (size = blank_size(word, false)) > 0;)
        word = word_from(word, size);
    for (size_t size; (size = blank_size(word, true)) > 0;)
        word.size -= size;
    return word;
}

/* A byte that is no UTF-8 stands for itself. */
static wint_t take_lower_case(struct word *word)
{
    wchar_t character;
    size_t size = mbrtowc(&character, word->text, word->size, &(mbstate_t){0});
    bool valid = size > 0 && size <= word->size;
    wint_t lower = valid ? towlower((wint_t)character) : (unsigned char)*word->text;
    *word = word_from(*word, valid ? size : 1);
    return lower;
}

static bool are_alike(struct word a, struct word b)
{
    static locale_t utf8; /* lasts as long as the process; only the reader of a header comes here */
    if (!utf8)
        utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = uselocale(utf8);
    bool alike = true;
    for (a = trim(a), b = trim(b); alike && a.size > 0 && b.size > 0;)
        alike = take_lower_case(&a) == take_lower_case(&b);
    uselocale(before);
    return alike && a.size == b.size;
}

/* Returns how many columns have the name, exactly if any does, and stores the last of them. */
static size_t find_column(struct text names, struct word wanted, size_t *column)
{
    size_t found = 0;
    for (int exactly = 1; exactly >= 0 && found == 0; exactly--) {
        struct word name = {0};
        for (size_t index = 0; next_value(names, &name); index++) {
            if (exactly ? words_equal(name, wanted) : are_alike(name, wanted)) {
                *column = index;
                found++;
            }
        }
    }
    return found;
}

static struct word column_of(const struct sort_key *key)
{
    return (struct word){key->column, key->column_size};
}

static bool has_named_keys(const struct order *order)
{
    for (size_t i = 0; i < order->count; i++)
        if (order->keys[i].column)
            return true;
    return false;
}

static bool has_all_names(struct job *job, struct word row, char separator)
{
    struct text names = list_values(job, row, separator);
    bool has_all = true;
    for (const struct sort_key *key = job->order->keys; key < job->order->keys + job->order->count;
         key++)
        has_all &= !key->column || find_column(names, column_of(key), &(size_t){0}) > 0;
    job_free(job, names.bytes);
    return has_all;
}

/* Returns the row that has all names of --column, or SIZE_MAX. A title may have them by chance, so
 * a row of the table's width is preferred. */
static size_t find_named_row(struct job *job, const struct reading *reading)
{
    const struct options *options = job->options;
    size_t found = SIZE_MAX;
    for (size_t i = 0; has_named_keys(job->order) && i < reading->count; i++) {
        const struct row *row = &reading->rows[i];
        bool fits = options->header_given ? i + 1 == options->header_lines
                                          : i < MOST_TITLES && may_follow_titles(reading, i);
        if (!fits || !has_all_names(job, row->text, reading->separator))
            continue;
        if (row->cells >= reading->width)
            return i;
        found = size_min(found, i);
    }
    return found;
}

static bool fail_column(struct job *job, const char *input, const struct sort_key *key,
                        size_t found)
{
    char list[sizeof job->failure.cause - 200] = "";
    size_t size = 0;
    for (struct word name = {0}; size < sizeof list && next_value(job->header.names, &name);)
        size += (size_t)snprintf(list + size, sizeof list - size, "%s'%s'", size ? ", " : "",
                                 name.text);
    return job_fail(job, input, "%s named '%.*s'%s; the names are %s%s",
                    found ? "several columns are" : "no column is",
                    (int)size_min(key->column_size, 100), key->column,
                    found ? ", so pick one with -k" : "", list, size < sizeof list ? "" : "...");
}

bool table_take_names(struct job *job, const char *name, struct word row)
{
    struct order *order = job->order;
    while (row.size > 0 && (row.text[row.size - 1] == '\n' || row.text[row.size - 1] == '\r'))
        row.size--;
    job->header.names = list_values(job, row, (char)order->separator);
    for (struct sort_key *key = order->keys; key < order->keys + order->count; key++) {
        if (!key->column)
            continue;
        struct word spec = {key->column, strlen(key->column)};
        if (spec.size > key->column_size && find_column(job->header.names, spec, &(size_t){0}) > 0)
            return job_fail(job, name,
                            "'%s' names a column, but ends like a key's letters; "
                            "for that column, put a colon behind it",
                            key->column);
        size_t found = find_column(job->header.names, column_of(key), &key->start_field);
        if (found != 1)
            return fail_column(job, name, key, found);
        key->end_field = key->start_field;
    }
    return !job_failed(job);
}

/* ---- The layout of the first input */

/* Returns how well the separator explains the text, or 0 if it does not. What counts is, in this
 * order: the names of --column, the rows that it divides, their quotes, and their regularity. */
static uint64_t score(struct job *job, const struct reading *reading)
{
    size_t named = find_named_row(job, reading);
    if (named == SIZE_MAX ? 2 * reading->divided < reading->nonblank + (reading->divided == 0)
                          : reading->rows[named].cells == 1)
        return 0;
    uint64_t share = 100 * reading->divided / reading->nonblank;
    uint64_t regular = reading->width > 1 ? 100 * reading->regular / reading->nonblank : 0;
    return (uint64_t)(named != SIZE_MAX) << 32 | share << 24 |
           (0xffff - size_min(reading->strays, 0xffff)) << 8 | regular;
}

static const char *spell(char separator)
{
    return separator == ','   ? "comma"
           : separator == ';' ? "semicolon"
           : separator == '|' ? "bar"
                              : "tab";
}

static bool find_separator(struct job *job, const char *name, struct word text)
{
    struct reading reading;
    uint64_t best = 0;
    char chosen = 0;
    char rival = 0;
    for (const char *separator = separators; *separator; separator++) {
        read_rows(&reading, text, *separator);
        uint64_t own = score(job, &reading);
        if (own > 0 && own == best)
            rival = *separator;
        /* A table of one column gets a separator that divides none of its rows. */
        if (own > best || (!chosen && reading.divided == 0)) {
            best = own;
            chosen = *separator;
            rival = 0;
        }
    }
    job->order->separator = chosen ? chosen : *separators;
    return !rival || job_fail(job, name, "its separator could be the %s or the %s; name it with -t",
                              spell(chosen), spell(rival));
}

bool table_check_separator(const struct job *job, const char *name, struct word text)
{
    struct reading reading;
    read_rows(&reading, text, (char)job->order->separator);
    int shown = reading.divided == 0 ? table_guess_separator(text) : -1;
    if (shown >= 0)
        table_note(job, name, 0, "its rows lack the separator of %s, and seem to have the %s",
                   job->options->separator >= 0 ? "-t" : "the first input", spell((char)shown));
    return shown < 0;
}

/* A row that stands below one as full may be data that has a name by chance. Only the user knows.
 */
static void suggest_header(struct job *job, const char *name, const struct reading *reading)
{
    for (size_t i = 0; i < size_min(reading->count, MOST_TITLES); i++) {
        if (has_all_names(job, reading->rows[i].text, reading->separator)) {
            table_note(job, name, 0,
                       "row %zu has the names of --column; if it is the header, give --header=%zu",
                       i + 1, i + 1);
            return;
        }
    }
}

/* Such a key is empty in every row, so -u would keep only one. */
static void check_key_numbers(const struct job *job, const char *name,
                              const struct reading *reading)
{
    const struct order *order = job->order;
    size_t cells = 0;
    for (size_t i = 0; i < reading->count; i++)
        cells = size_max(cells, reading->rows[i].cells);
    for (const struct sort_key *key = order->keys; key < order->keys + order->count; key++)
        if (cells > 0 && !key->column && key->start_field >= cells)
            table_note(job, name, 0, "a key starts at cell %zu, but its first rows have only %zu",
                       key->start_field + 1, cells);
}

bool table_find_layout(struct job *job, const char *name, struct word text, size_t *titles)
{
    const struct options *options = job->options;
    if (job->order->separator < 0 && !find_separator(job, name, text))
        return false;
    struct reading reading;
    read_rows(&reading, text, (char)job->order->separator);
    if (options->separator < 0 || table_check_separator(job, name, text))
        check_key_numbers(job, name, &reading);
    if (reading.padded > 0)
        table_note(job, name, 0,
                   "a quote behind a separator and a space is an ordinary byte, and protects "
                   "nothing; remove the space if it should");
    size_t named = find_named_row(job, &reading);
    if (has_named_keys(job->order) && named == SIZE_MAX)
        suggest_header(job, name, &reading);
    size_t likeliest = likeliest_header(&reading);
    *titles = 0;
    if (options->header_given) {
        *titles = size_clamp(options->header_lines, 1, SIZE_MAX) - 1;
    } else if (has_named_keys(job->order)) {
        *titles = named == SIZE_MAX ? likeliest : named;
    } else if (likeliest > 0) {
        table_note(job, name, 0,
                   "its first row is taken for the header, but looks like a title; "
                   "--header=%zu keeps the rows up to the likely names on top",
                   likeliest + 1);
    }
    return !job_failed(job);
}

/* ---- Later inputs */

/* Finds whether any cell has a name of the first input, and how many have it in its place. */
static void match_names(struct job *job, struct word row, char separator, size_t *known,
                        size_t *in_place)
{
    struct text values = list_values(job, row, separator);
    struct word own = {0};
    bool has_own = true;
    *known = *in_place = 0;
    for (struct word value = {0}; next_value(values, &value);) {
        has_own = has_own && next_value(job->header.names, &own);
        *in_place += has_own && are_alike(own, value);
        *known += value.size > 0 && *known == 0 &&
                  find_column(job->header.names, value, &(size_t){0}) > 0;
    }
    job_free(job, values.bytes);
}

bool table_find_names(struct job *job, const char *name, struct word text, bool must,
                      size_t *titles)
{
    size_t columns =
        (size_t)count_bytes((struct word){job->header.names.bytes, job->header.names.size}, 0);
    struct reading reading;
    size_t known;
    size_t in_place;
    read_rows(&reading, text, (char)job->order->separator);
    for (*titles = 0; *titles < reading.count; ++*titles) {
        const struct row *row = &reading.rows[*titles];
        if (*titles >= job->options->header_lines &&
            (*titles >= MOST_TITLES || !may_follow_titles(&reading, *titles)))
            continue;
        match_names(job, row->text, reading.separator, &known, &in_place);
        if (in_place == columns && row->cells == columns)
            return true;
    }
    *titles = SIZE_MAX;
    bool has_other = must;
    for (const char *separator = separators; *separator && !has_other; separator++) {
        read_rows(&reading, text, *separator);
        if (reading.count > 0)
            match_names(job, reading.rows[likeliest_header(&reading)].text, *separator, &known,
                        &in_place);
        has_other = reading.count > 0 && known > 0;
    }
    return !has_other || job_fail(job, name,
                                  "its header does not have the first input's columns, in the same "
                                  "order and with the same separator");
}

/* ---- Numbers */

struct marks_seen {
    size_t points, commas;
};

static void see_value(struct marks_seen *seen, struct field value)
{
    enum cell_kind kind = value.start ? cell_number_kind(value) : CELL_EMPTY;
    seen->points += kind == CELL_SHOWS_POINT;
    seen->commas += kind == CELL_SHOWS_COMMA;
}

static struct marks_seen look_at_column(struct job *job, const struct sort_key *key,
                                        struct word text)
{
    struct marks_seen seen = {0};
    struct buffer scratch = {job, .usual = KIB};
    struct word rows[BATCH_MOST];
    for (struct scan scan = scan_start(job, text, true); !scan_done(&scan);)
        for (size_t i = scan_next(&scan, rows); i-- > 0;)
            see_value(&seen, field_value(&scratch, job->order, key,
                                         field_find(job->order, key, rows[i]), SIZE_MAX));
    buffer_free(&scratch);
    return seen;
}

static struct marks_seen look_at_all_columns(struct job *job, struct word text)
{
    struct marks_seen seen = {0};
    struct reading reading;
    read_rows(&reading, text, (char)job->order->separator);
    for (size_t i = 0; i < reading.count; i++) {
        struct text values = list_values(job, reading.rows[i].text, reading.separator);
        for (struct word value = {0}; next_value(values, &value);)
            see_value(&seen, word_field(value));
        job_free(job, values.bytes);
    }
    return seen.points > 0 && seen.commas > 0 ? (struct marks_seen){0} : seen;
}

/* Spreadsheets turn to semicolons where the comma is the decimal mark. */
bool table_find_decimal_marks(struct job *job, struct word text)
{
    struct order *order = job->order;
    for (struct sort_key *key = order->keys; key < order->keys + order->count; key++) {
        if (!(key->flags & KEY_NUMERIC))
            continue;
        struct marks_seen seen = look_at_column(job, key, text);
        bool shows_own = seen.points + seen.commas > 0;
        if (!shows_own)
            seen = look_at_all_columns(job, text);
        bool comma =
            seen.points == seen.commas ? order->separator == ';' : seen.commas > seen.points;
        /* Another column may hold days such as 24.12, or lists such as 1,2. */
        bool is_unusual = order->separator == (comma ? ',' : ';');
        key->mark_is_shown = shows_own || (seen.points + seen.commas > 0 && !is_unusual);
        key->decimal_mark = comma ? ',' : '.';
    }
    return !job_failed(job);
}
