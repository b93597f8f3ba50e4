#include "read/header.h"

#include "bucket/plan.h"
#include "order/field.h"
#include "read/inspect.h"
#include "read/table.h"

#include <stdlib.h>
#include <strings.h>

/* So much of a table shows its layout. It must not have more lines than a chunk may. */
#define TABLE_START (192 * KIB)

/* Half of the longest line, so that the header and its last line together take no more. */
static size_t most_bytes(const struct job *job)
{
    return plan_longest_line(job) / 2;
}

static struct word text_word(struct text text)
{
    return text.size > 0 ? (struct word){text.bytes, text.size} : word_empty();
}

static bool append(const struct stream *stream, struct text *text, struct word more)
{
    struct job *job = stream->carry.job;
    size_t size = text->size + more.size;
    if (size > most_bytes(job))
        return job_fail(job, stream->source.name,
                        "the header is longer than %zu bytes, the most that the memory budget "
                        "allows; raise -S",
                        most_bytes(job));
    if (size >= text->capacity) {
        text->capacity = size_min(2 * size, most_bytes(job)) + 1;
        if (!(text->bytes = job_realloc(job, text->bytes, text->capacity + SLACK)))
            return false;
    }
    memcpy(text->bytes + text->size, more.text, more.size);
    text->size = size;
    return true;
}

/* Returns a record as the output will have it, but without its line end. */
static struct word trimmed(const struct stream *stream, struct word record)
{
    return line_trim((struct word){record.text, record.size - 1},
                     decoder_trimming(&stream->decoder));
}

static bool append_record(const struct stream *stream, struct text *text, struct word record)
{
    return append(stream, text,
                  record.size > most_bytes(stream->carry.job) ? record : trimmed(stream, record)) &&
           append(stream, text, (struct word){&stream->carry.job->options->line_end, 1});
}

static struct word peek(struct stream *stream, bool is_row)
{
    return stream_peek_record(stream, is_row, most_bytes(stream->carry.job));
}

/* Moves up to `count` records to the text. */
static bool take(struct stream *stream, struct text *text, uint64_t count, bool are_rows)
{
    for (struct word record; count > 0 && (record = peek(stream, are_rows)).size > 0; count--) {
        if (!append_record(stream, text, record))
            return false;
        stream_skip(stream, record);
    }
    return !job_failed(stream->carry.job);
}

static bool starts_with(struct word text, const char *prefix)
{
    return text.size >= strlen(prefix) && memcmp(text.text, prefix, strlen(prefix)) == 0;
}

/* ---- Comments */

static int compare_words(const void *a, const void *b)
{
    return words_compare(*(const struct word *)a, *(const struct word *)b);
}

/* Lists the lines of a text, each with its line end. The caller frees the list. */
static struct word *list_lines(struct job *job, struct text text, size_t *count)
{
    *count = (size_t)count_bytes(text_word(text), job->options->line_end);
    struct word *lines = job_malloc(job, *count * sizeof *lines + 1);
    struct word rest = text_word(text);
    for (size_t i = 0; lines && i < *count; rest = word_from(rest, lines[i++].size))
        lines[i] = scan_first(scan_start(job, rest, false));
    return lines;
}

/* Adds the comments that are new. A last one that both have stays last, as a VCF's #CHROM must. */
static bool merge_comments(struct stream *stream, struct text own)
{
    struct job *job = stream->carry.job;
    struct text *comments = &job->header.comments;
    size_t known_count;
    size_t count;
    struct word *known = list_lines(job, *comments, &known_count);
    struct word *lines = list_lines(job, own, &count);
    if (!known || !lines)
        return false;
    struct word last = known[known_count - 1];
    last.size = words_equal(last, lines[count - 1]) ? last.size : 0;
    qsort(known, known_count, sizeof *known, compare_words);
    struct text merged = {0};
    size_t added = 0;
    append(stream, &merged, (struct word){comments->bytes, comments->size - last.size});
    for (size_t i = 0; i < count && !job_failed(job); i++)
        if (!bsearch(&lines[i], known, known_count, sizeof *known, compare_words))
            added += append(stream, &merged, lines[i]);
    if (job_failed(job) || !append(stream, &merged, last))
        return false;
    if (added > 0)
        table_note(job, stream->source.name, 0,
                   "%zu of its comments %s new, and %s those of the earlier inputs", added,
                   added == 1 ? "is" : "are", added == 1 ? "joins" : "join");
    job_free(job, known);
    job_free(job, lines);
    job_free(job, comments->bytes);
    *comments = merged;
    return true;
}

static bool take_comments(struct stream *stream, bool excluded)
{
    struct job *job = stream->carry.job;
    const char *prefix = job->options->comments;
    struct text own = {0};
    while (starts_with(stream_peek(stream, strlen(prefix)), prefix))
        if (!take(stream, &own, 1, false))
            return false;
    if (!excluded && job->header.comments.size == 0) {
        job->header.comments = own;
        return true;
    }
    bool merged = excluded || own.size == 0 || merge_comments(stream, own);
    job_free(job, own.bytes);
    return merged;
}

/* ---- Lines */

static bool take_lines(struct stream *stream)
{
    struct job *job = stream->carry.job;
    struct header *header = &job->header;
    if (!header->is_taken) {
        bool taken = take(stream, &header->records, job->options->header_lines, false);
        header->is_taken = header->records.size > 0;
        return taken;
    }
    struct word record;
    for (struct word rest = text_word(header->records);
         rest.size > 0 && (record = peek(stream, false)).size > 0; stream_skip(stream, record)) {
        struct word line = scan_first(scan_start(job, rest, false));
        if (!words_equal((struct word){line.text, line.size - 1}, trimmed(stream, record))) {
            table_note(job, stream->source.name, stream->header_lines + 1,
                       "this line is not the first input's header, so it is sorted with the rest");
            break;
        }
        rest = word_from(rest, line.size);
    }
    return !job_failed(job);
}

/* Keeps the leading comments of a VCF or SAM file, as far as `text` has them, to see if they move.
 * A row of # is only a banner. */
static bool watch_comments(struct stream *stream, struct word text)
{
    struct job *job = stream->carry.job;
    struct header *header = &job->header;
    const char *first = text.text;
    if (header->unflagged_name || starts_with(text, "###") ||
        !(starts_with(text, "##") || starts_with(text, "@HD\t")))
        return true;
    header->unflagged_name = stream->source.name;
    for (struct word line;
         (line = scan_first(scan_start(job, text, false))).size > 0 && *line.text == *first;
         text = word_from(text, line.size))
        if (!append_record(stream, &header->unflagged, line))
            return false;
    return true;
}

/* Returns what comes next, and reads no further where the decoder has that ready. */
static struct word upcoming(struct stream *stream)
{
    struct word ready = decoder_peek(&stream->decoder);
    return stream->carried > 0 || ready.size == 0 ? stream_peek(stream, 1) : ready;
}

static bool has_table_suffix(const char *name)
{
    const char *suffix = strrchr(name, '.');
    return suffix && (strcasecmp(suffix, ".csv") == 0 || strcasecmp(suffix, ".tsv") == 0);
}

/* Spreadsheets end a row in CR or CRLF, but break a cell with a bare LF. Returns the separator if
 * the text's first bare LF is such a break, or else -1. */
static int guess_from_line_ends(const struct job *job, struct word text)
{
    const char *end = text.text + text.size;
    const char *bare = memchr(text.text, '\n', text.size);
    while (bare && bare > text.text && bare[-1] == '\r')
        bare = memchr(bare + 1, '\n', (size_t)(end - bare - 1));
    const char *row = bare ? memrchr(text.text, '\r', (size_t)(bare - text.text)) : NULL;
    if (!row)
        return -1;
    int separator = table_commonest_separator((struct word){text.text, (size_t)(bare - text.text)});
    struct word line = {row + 1, (size_t)(bare - row)};
    return inspect_leaves_quote_open(job, line, separator) ? separator : -1;
}

/* Returns the separator of the table that the input may be, which need not be that of -t. Keys, a
 * header or the file's name show that it is no list of words, so less evidence will do. */
static int guess_separator(const struct stream *stream, struct word start)
{
    const struct job *job = stream->carry.job;
    const struct options *options = job->options;
    bool is_named = has_table_suffix(stream->source.name);
    int separator = table_guess_separator(start);
    if (separator < 0)
        separator = guess_from_line_ends(job, start);
    if (separator < 0 && (is_named || options->key_count > 0 || options->header_lines > 0))
        separator = table_guess_ragged_separator(start);
    if (separator < 0)
        separator = options->separator;
    if (separator < 0 && stream->source.name == job->in_place.name && table_is_spaced(start))
        separator = ' ';
    if (separator < 0 && (is_named || table_is_quoted_column(start) ||
                          (options->header_lines > 0 && options->key_count == 0)))
        separator = ',';
    return separator;
}

/* Also prepares the notes on lines that may be more than lines. */
static bool take_plain_top(struct stream *stream)
{
    struct job *job = stream->carry.job;
    const struct options *options = job->options;
    if (options->verbatim || options->action == CHECK_QUIETLY)
        return take_lines(stream);
    stream->separator =
        options->line_end == 0 ? options->separator : guess_separator(stream, upcoming(stream));
    if (!take_lines(stream))
        return false;
    stream->header_is_torn =
        stream->header_lines > 0 &&
        inspect_leaves_quote_open(job, text_word(job->header.records), stream->separator);
    return options->comments || watch_comments(stream, upcoming(stream));
}

/* ---- Tables */

/* Excel reads and writes a first line such as sep=; */
static bool take_separator_line(struct stream *stream, struct text *titles)
{
    struct job *job = stream->carry.job;
    struct word start = stream_peek(stream, sizeof "sep=;\r\n");
    if (start.size < 6 || strncasecmp(start.text, "sep=", 4) != 0 ||
        strchr("\"\r\n", start.text[4]) || (start.text[5] != '\r' && start.text[5] != '\n'))
        return true;
    if (job->order->separator < 0)
        job->order->separator = (unsigned char)start.text[4];
    return take(stream, titles, 1, false);
}

/* The table of --count has the keys' columns, and then the counts. */
static bool name_counts(struct stream *stream, struct word row)
{
    struct job *job = stream->carry.job;
    const struct order *order = job->order;
    struct text *names = &job->header.records;
    char separator = (char)order->separator;
    for (size_t i = 0; i < order->grouping; i++)
        if (!append(stream, names,
                    field_word(field_find(order, &order->keys[i], trimmed(stream, row)))) ||
            !append(stream, names, (struct word){&separator, 1}))
            return false;
    const char *last = job->header.crlf ? "count\r\n" : "count\n";
    return append(stream, names, (struct word){last, strlen(last)});
}

static bool take_first_table(struct stream *stream)
{
    struct job *job = stream->carry.job;
    struct header *header = &job->header;
    const char *name = stream->source.name;
    size_t titles;
    header->is_taken = true;
    header->crlf = stream->decoder.format.line_ends == ENDS_CRLF && !job->options->crlf;
    header->cr_ends = stream->decoder.format.line_ends == ENDS_CR;
    if (!table_find_layout(job, name, stream_peek(stream, TABLE_START), &titles) ||
        !take(stream, &header->titles, titles, true))
        return false;
    if (job->options->header_lines > 0) {
        struct word row = peek(stream, true);
        if (job_failed(job) || !table_take_names(job, name, row) ||
            (row.size > 0 && !(job->options->count ? name_counts(stream, row)
                                                   : append_record(stream, &header->records, row))))
            return false;
        stream_skip(stream, row);
    }
    return table_find_decimal_marks(job, stream_peek(stream, TABLE_START));
}

static bool has_several_lines(struct stream *stream)
{
    size_t first = peek(stream, false).size;
    return stream->header_lines > 0 || stream_peek(stream, first + 1).size > first;
}

static bool take_later_table(struct stream *stream, bool excluded, struct text *own_titles)
{
    struct job *job = stream->carry.job;
    const char *name = stream->source.name;
    size_t titles;
    /* CR and LF are swapped back in all of the output or none, which would alter quoted cells. */
    if ((stream->decoder.format.line_ends == ENDS_CR) != job->header.cr_ends &&
        has_several_lines(stream))
        return job_fail(job, name,
                        "its rows end in %s, and the first input's in %s; convert one of them",
                        job->header.cr_ends ? "LF" : "CR", job->header.cr_ends ? "CR" : "LF");
    if (job->options->header_lines == 0) {
        table_check_separator(job, name, stream_peek(stream, TABLE_START));
        return true;
    }
    if (!table_find_names(job, name, stream_peek(stream, TABLE_START), excluded, &titles))
        return false;
    if (titles == SIZE_MAX) {
        table_note(job, name, stream->header_lines + 1,
                   "this row is not the first input's header, so it is sorted with the rest");
        return true;
    }
    if (!take(stream, own_titles, titles, true))
        return false;
    stream_skip(stream, peek(stream, true));
    return true;
}

static bool take_table(struct stream *stream, bool excluded)
{
    struct job *job = stream->carry.job;
    struct header *header = &job->header;
    struct text titles = {0};
    if (!header->is_taken && excluded) /* There is no row to leave out. */
        return true;
    if (!take_separator_line(stream, header->is_taken ? &titles : &header->titles))
        return false;
    if (peek(stream, false).size == 0) /* The layout is found from one whole line at least. */
        return !job_failed(job);
    if (!header->is_taken)
        return take_first_table(stream);
    if (!take_later_table(stream, excluded, &titles))
        return false;
    struct word known = text_word(header->titles);
    if (!excluded && titles.size > 0 &&
        !memmem(known.text, known.size, titles.bytes, titles.size)) {
        table_note(job, stream->source.name, 0,
                   "its title is new, and joins that of the first input");
        append(stream, &header->titles, text_word(titles));
    }
    job_free(job, titles.bytes);
    return !job_failed(job);
}

bool header_take(struct stream *stream, bool excluded)
{
    struct job *job = stream->carry.job;
    const struct options *options = job->options;
    struct header *header = &job->header;
    const struct format *format = &stream->decoder.format;
    bool keeps_mark = options->csv && !excluded && !header->is_taken && header->mark.size == 0 &&
                      format->mark_size == UTF8_MARK_SIZE;
    if ((keeps_mark && !append(stream, &header->mark, (struct word){UTF8_MARK, UTF8_MARK_SIZE})) ||
        (options->comments && !take_comments(stream, excluded)))
        return false;
    bool taken = options->csv ? take_table(stream, excluded) : excluded || take_plain_top(stream);
    if (stream->source.name == job->in_place.name)
        job->in_place.header_lines = stream->header_lines;
    return taken && !job_failed(job);
}
