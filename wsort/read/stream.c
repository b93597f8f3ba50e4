#include "read/stream.h"

#include "bucket/plan.h"
#include "read/scan.h"

#include <inttypes.h>

/* A last line may lack its CR and LF. */
enum { LONGEST_LINE_END = 2 };

/* What is read beyond a header becomes one chunk, so it must not have more lines than that may. */
#define MOST_AHEAD (128 * KIB)

bool stream_open(struct stream *stream, struct job *job, const char *path)
{
    stream->carry = (struct buffer){job, .usual = LINE_KEPT};
    stream->carried = stream->skipped = 0;
    stream->header_lines = stream->header_bytes = stream->lines = 0;
    stream->last_byte = job->options->line_end;
    stream->separator = -1;
    stream->header_is_torn = false;
    return source_open(job, &stream->source, path) &&
           decoder_open(&stream->decoder, job, &stream->source) &&
           buffer_reserve(&stream->carry, 0);
}

bool stream_close(struct stream *stream)
{
    bool whole = source_finish(stream->decoder.job, &stream->source);
    source_close(&stream->source);
    job_free(stream->decoder.job, stream->decoder.unpacker);
    buffer_free(&stream->carry);
    return whole;
}

struct chunk stream_first_chunk(const struct stream *stream)
{
    return (struct chunk){.name = stream->source.name,
                          .raw = decoder_is_raw(&stream->decoder),
                          .rows = stream->carry.job->options->csv,
                          .trimming = decoder_trimming(&stream->decoder),
                          .separator = stream->separator,
                          .header_lines = stream->header_lines,
                          .header_is_torn = stream->header_is_torn};
}

/* Reads about `step` bytes behind the `*size` at `text`, and ends the input's last line. */
static bool read_more(struct stream *stream, char *text, size_t *size, size_t step)
{
    const struct options *options = stream->carry.job->options;
    ssize_t got = decoder_read(&stream->decoder, text + *size, step);
    if (got < 0)
        return false;
    *size += (size_t)got;
    if (got > 0)
        stream->last_byte = text[*size - 1];
    if (!decoder_is_done(&stream->decoder) || stream->last_byte == options->line_end)
        return true;
    if (options->csv && stream->decoder.format.line_ends == ENDS_CRLF && stream->last_byte != '\r')
        text[(*size)++] = '\r';
    text[(*size)++] = options->line_end;
    return true;
}

/* The scan is of a text that follows all lines counted so far. */
static bool fail_unclosed(const struct stream *stream, const struct scan *scan)
{
    struct word before = {scan->word, (size_t)(scan_open_quote(scan) - scan->word)};
    return job_fail(stream->carry.job, stream->source.name,
                    decoder_is_done(&stream->decoder)
                        ? "the quote that opens in line %" PRIu64 " never closes"
                        : "the quote that opens in line %" PRIu64
                          " does not close within the longest row that the memory budget allows",
                    stream->lines + count_bytes(before, '\n') + 1);
}

/* ---- The top of the input */

struct word stream_peek(struct stream *stream, size_t size)
{
    struct buffer *carry = &stream->carry;
    while (stream->carried - stream->skipped < size && !decoder_is_done(&stream->decoder)) {
        stream->carried -= stream->skipped;
        memmove(carry->text, carry->text + stream->skipped, stream->carried);
        stream->skipped = 0;
        size_t step = size_max(size - stream->carried, HEAD_SIZE);
        if (!buffer_reserve(carry, stream->carried + step + LONGEST_LINE_END) ||
            !read_more(stream, carry->text, &stream->carried, step))
            return word_empty();
    }
    return (struct word){carry->text + stream->skipped, stream->carried - stream->skipped};
}

struct word stream_peek_record(struct stream *stream, bool is_row, size_t most)
{
    struct scan scan = scan_start(stream->carry.job, word_empty(), is_row);
    for (size_t searched = 0;;) {
        struct word text = stream_peek(stream, searched + size_min(searched / 2, MOST_AHEAD) + 1);
        if (text.size == 0)
            return text;
        scan.word = text.text;
        scan.slice = text.text + searched;
        scan.end = text.text + text.size;
        struct word record = scan_first(scan);
        if (record.size > 0)
            return record;
        scan_all(&scan);
        if (text.size > most || decoder_is_done(&stream->decoder))
            return scan.quotes.inside && !fail_unclosed(stream, &scan) ? word_empty() : text;
        searched = text.size;
    }
}

void stream_skip(struct stream *stream, struct word text)
{
    stream->skipped += text.size;
    stream->header_bytes += text.size;
    stream->header_lines += count_bytes(text, stream->carry.job->options->line_end);
    stream->lines = stream->header_lines;
}

/* ---- The rest */

bool stream_read(struct stream *stream, size_t step, struct buffer *buffer, struct chunk *chunk)
{
    struct job *job = buffer->job;
    bool keeps_all = job->options->lines;
    size_t size = stream->carried - stream->skipped;
    if (!buffer_reserve(buffer, size))
        return false;
    memcpy(buffer->text, stream->carry.text + stream->skipped, size);

    struct scan scan = scan_start(job, (struct word){buffer->text, size}, chunk->rows);
    for (scan_all(&scan);
         scan.word == buffer->text && (size > 0 || !decoder_is_done(&stream->decoder));
         scan_all(&scan)) {
        if (scan.quotes.inside &&
            (decoder_is_done(&stream->decoder) || size > plan_longest_line(job)))
            return fail_unclosed(stream, &scan);
        size_t searched = size = keeps_all ? size : size_min(size, LINE_KEPT);
        if (!chunk_reserve(buffer, stream->source.name, size, size, step + LONGEST_LINE_END) ||
            !read_more(stream, buffer->text, &size, step))
            return false;
        scan.word = buffer->text;
        scan.slice = buffer->text + searched;
        scan.end = buffer->text + size;
    }
    chunk->text = buffer->text;
    chunk->size = (size_t)(scan.word - buffer->text);
    if (chunk->rows)
        stream->lines += chunk->lines = count_bytes((struct word){chunk->text, chunk->size}, '\n');

    stream->skipped = 0;
    stream->carried = size_min(size - chunk->size, keeps_all ? SIZE_MAX : LINE_KEPT);
    if (!buffer_reserve(&stream->carry, stream->carried))
        return false;
    memcpy(stream->carry.text, scan.word, stream->carried);
    return true;
}
