#include "read/reader.h"

#include "base/io.h"
#include "base/size.h"
#include "bucket/plan.h"
#include "read/header.h"

#include <string.h>

/* Two chunks stay in the L2 cache beside the ends of the buckets. */
#define CHUNK_SIZE (128 * KIB)

/* The caller holds the lock, and no range is being read. Returns false if there is no next
 * input. */
static bool open_next(struct input *input)
{
    const struct options *options = input->job->options;
    struct stream *stream = &input->stream;
    if (input->open && !stream_close(stream))
        return false;
    input->open = input->opened < input_count(options) &&
                  stream_open(stream, input->job, input_path(options, input->opened++));
    if (!input->open || !header_take(stream, input->opened > options->path_count))
        return false;
    input->offset = stream->source.start + stream->decoder.format.mark_size + stream->header_bytes;
    /* A range of CSV would not know whether it starts inside quotes. */
    input->ranged = stream->source.ranged && !options->csv &&
                    decoder_is_passthrough(&stream->decoder) && input->offset < stream->source.end;
    input->exhausted = false;
    input->first = input->chunks;
    return true;
}

bool input_open(struct input *input, struct job *job)
{
    memset(input, 0, offsetof(struct input, stream)); /* stream_open sets the rest */
    input->job = job;
    input->await_turn = NULL;
    input->exhausted = true;
    pthread_mutex_init(&input->lock, NULL);
    pthread_cond_init(&input->idle, NULL);
    while (job->options->csv && !job->header.is_taken && open_next(input))
        continue;
    return !job_failed(job);
}

void input_abandon(struct input *input)
{
    pthread_mutex_lock(&input->lock);
    input->abandoned = input->exhausted = true;
    pthread_mutex_unlock(&input->lock);
}

static struct chunk number_chunk(struct input *input)
{
    struct chunk chunk = stream_first_chunk(&input->stream);
    chunk.number = input->chunks++;
    chunk.first = input->first;
    chunk.excluded = input->opened > input->job->options->path_count;
    if (chunk.number != chunk.first)
        chunk_follow(&chunk);
    return chunk;
}

/* Claims the next range and begins to read it, or else stops being one of the input's readers.
 * Called with the lock held, which it releases. */
static void read_ahead(struct reader *reader)
{
    struct input *input = reader->input;
    const struct source *source = &input->stream.source;
    reader->target = !reader->target;
    struct buffer *buffer = &reader->buffers[reader->target];
    reader->reading = !input->exhausted && !job_failed(input->job) && buffer_reserve(buffer, 0);
    if (!reader->reading) {
        if (--input->readers == 0)
            pthread_cond_broadcast(&input->idle);
        pthread_mutex_unlock(&input->lock);
        return;
    }
    uint64_t offset = input->offset;
    input->offset += CHUNK_SIZE;
    input->exhausted = input->offset >= source->end;
    reader->ahead = number_chunk(input);
    pthread_mutex_unlock(&input->lock);
    size_t size = size_clamp(source->end - offset, 0, CHUNK_SIZE + LINE_KEPT);
    ring_begin(&reader->ring, (struct transfer){RING_READ, source->fd, buffer->text, size, offset});
}

static bool is_wanted(const struct input *input, size_t number)
{
    return !input->await_turn || input->await_turn(input->context, number);
}

static bool check_read_size(const struct reader *reader, ssize_t got, size_t wanted)
{
    struct input *input = reader->input;
    if ((size_t)got == wanted)
        return true;
    if (!is_wanted(input, reader->ahead.number))
        return false;
    if (got < 0)
        return job_fail_errno(input->job, input->stream.source.name, (int)-got);
    return source_fail_changed(input->job, &input->stream.source);
}

/* Finds where the line ends that runs on past the range's CHUNK_SIZE bytes. Under --lines that may
 * take more reading; otherwise the line is cut short. Returns the offset past its end, or 0. */
static size_t find_end(struct reader *reader, struct chunk *chunk, size_t start)
{
    struct input *input = reader->input;
    const struct source *source = &input->stream.source;
    struct buffer *buffer = &reader->buffers[reader->target];
    char line_end = input->job->options->line_end;
    uint64_t offset = reader->ring.transfer.offset;
    size_t size = reader->ring.transfer.size;
    for (size_t searched = size_min(size, CHUNK_SIZE);;) {
        const char *end = memchr(buffer->text + searched, line_end, size - searched);
        if (end)
            return (size_t)(end + 1 - buffer->text);
        size_t more = size_clamp(source->end - (offset + size), 0, CHUNK_SIZE / 2);
        if (more == 0 || !input->job->options->lines)
            break;
        if (size + more >= buffer->usual && !is_wanted(input, reader->ahead.number))
            return 0;
        size_t unended = size - size_max(start, CHUNK_SIZE);
        if (input->await_turn && unended > plan_longest_line(input->job)) {
            chunk->before_too_long = true;
            const char *last = memrchr(buffer->text, line_end, CHUNK_SIZE);
            return last ? (size_t)(last + 1 - buffer->text) : 0;
        }
        if (!chunk_reserve(buffer, source->name, size, unended, more) ||
            !check_read_size(reader, read_at(source->fd, buffer->text + size, more, offset + size),
                             more))
            return 0;
        searched = size;
        size += more;
    }
    if (buffer->text[size - 1] != line_end)
        buffer->text[size++] = line_end;
    return size;
}

/* A range owns the line after each line end in its first CHUNK_SIZE bytes; the first range owns
 * the first line too. */
static void trim_to_lines(struct reader *reader, struct chunk *chunk)
{
    const struct buffer *buffer = &reader->buffers[reader->target];
    struct job *job = buffer->job;
    size_t owned = size_min(reader->ring.transfer.size, CHUNK_SIZE);
    stats_add(&job->stats, BYTES_READ, owned);
    chunk->text = buffer->text;
    size_t start = 0;
    if (chunk->number != chunk->first) {
        const char *before = memchr(buffer->text, job->options->line_end, owned);
        if (!before)
            return;
        start = (size_t)(before + 1 - buffer->text);
    }
    size_t end = find_end(reader, chunk, start);
    chunk->text = buffer->text + start;
    chunk->size = end > start ? end - start : 0;
}

static void resume(struct reader *reader)
{
    if (!reader->paused)
        return;
    reader->paused = false;
    pthread_mutex_lock(&reader->input->lock);
    read_ahead(reader);
}

static bool finish_range(struct reader *reader, struct chunk *chunk)
{
    struct input *input = reader->input;
    *chunk = reader->ahead;
    if (check_read_size(reader, ring_finish(&reader->ring), reader->ring.transfer.size) &&
        !job_failed(input->job))
        trim_to_lines(reader, chunk);
    const struct buffer *buffer = &reader->buffers[reader->target];
    reader->paused = true;
    /* A grown buffer holds the growth lock, so reading ahead waits until its chunk is done with. */
    if (buffer->capacity > buffer->usual)
        reader->target = !reader->target;
    else
        resume(reader);
    return !job_failed(input->job);
}

/* The caller holds the lock. Returns whether any input is left to read. */
static bool await_input(struct input *input)
{
    while (input->exhausted && input->readers > 0)
        pthread_cond_wait(&input->idle, &input->lock);
    return !job_failed(input->job) && !input->abandoned && (!input->exhausted || open_next(input));
}

/* The caller holds the lock. */
static bool read_stream(struct reader *reader, struct chunk *chunk)
{
    struct input *input = reader->input;
    if (!is_wanted(input, input->chunks))
        return false;
    *chunk = number_chunk(input);
    bool read = stream_read(&input->stream, CHUNK_SIZE, &reader->buffers[!reader->target], chunk);
    input->exhausted = stream_is_done(&input->stream);
    return read;
}

bool reader_next(struct reader *reader, struct chunk *chunk)
{
    struct input *input = reader->input;
    buffer_shrink(&reader->buffers[!reader->target]);
    resume(reader);
    if (!reader->reading) {
        pthread_mutex_lock(&input->lock);
        bool more = await_input(input);
        if (!more || !input->ranged) {
            more = more && read_stream(reader, chunk);
            pthread_mutex_unlock(&input->lock);
            return more;
        }
        input->readers++;
        read_ahead(reader);
    }
    return reader->reading && finish_range(reader, chunk);
}

void reader_open(struct reader *reader, struct input *input, pthread_mutex_t *growth_lock)
{
    size_t beyond = input->job->options->lines ? CHUNK_SIZE : LINE_KEPT;
    struct buffer buffer = {input->job, CHUNK_SIZE + beyond + 1, growth_lock, NULL, 0};
    *reader = (struct reader){.input = input, .buffers = {buffer, buffer}};
}

void reader_close(struct reader *reader)
{
    buffer_free(&reader->buffers[!reader->target]);
    resume(reader);
    /* Only a failed job leaves a read under way. */
    struct chunk unwanted;
    if (reader->reading)
        finish_range(reader, &unwanted);
    ring_close(&reader->ring);
    for (size_t i = 0; i < 2; i++)
        buffer_free(&reader->buffers[i]);
}
