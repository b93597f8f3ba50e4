#include "read/reader.h"

#include "io.h"
#include "size.h"
#include "word.h"

/* Two chunks stay in the L2 cache beside the ends of the buckets. */
#define CHUNK_SIZE (128 * KIB)
#define BUFFER_SIZE (CHUNK_SIZE + LINE_KEPT + 1 + SLACK)

void input_open(struct input *input, struct job *job)
{
    *input = (struct input){
        .job = job,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .idle = PTHREAD_COND_INITIALIZER,
        .source.fd = -1,
        .exhausted = true,
    };
}

void input_close(struct input *input)
{
    source_close(&input->source);
}

/* With the lock held and no reader left. Returns false if there is no next source. */
static bool open_next(struct input *input)
{
    const struct options *options = input->job->options;
    if (input->source.fd >= 0 && !source_finish(input->job, &input->source))
        return false;
    source_close(&input->source);
    if (input->opened == options->path_count ||
        !source_open(input->job, &input->source, options->paths[input->opened++]))
        return false;
    input->exhausted = false;
    input->offset = input->source.start;
    input->first = input->chunks;
    return true;
}

static struct chunk number_chunk(struct input *input, char *buffer)
{
    return (struct chunk){buffer, 0, input->source.name, input->chunks++, input->first};
}

/* With the lock held. */
static bool read_stream(struct input *input, char *buffer, struct chunk *chunk)
{
    ssize_t got = read_on(input->source.fd, buffer + input->carried, CHUNK_SIZE);
    if (got < 0)
        return job_fail_errno(input->job, input->source.name, (int)-got);
    memcpy(buffer, input->carry, input->carried);
    size_t size = input->carried + (size_t)got;
    input->exhausted = (size_t)got < CHUNK_SIZE;
    if (input->exhausted && size > 0 && buffer[size - 1] != '\n')
        buffer[size++] = '\n';

    const char *last = memrchr(buffer, '\n', size);
    *chunk = number_chunk(input, buffer);
    chunk->size = last ? (size_t)(last + 1 - buffer) : 0;
    input->carried = size_min(size - chunk->size, LINE_KEPT);
    memcpy(input->carry, buffer + chunk->size, input->carried);
    return true;
}

/* Claims the source's next range and begins to read it, or else stops being one of its readers.
 * Called with the lock held, which it releases. */
static void read_ahead(struct reader *reader)
{
    struct input *input = reader->input;
    const struct source *source = &input->source;
    reader->reading = !input->exhausted && !job_failed(input->job);
    if (!reader->reading) {
        if (--input->readers == 0)
            pthread_cond_broadcast(&input->idle);
        pthread_mutex_unlock(&input->lock);
        return;
    }
    uint64_t offset = input->offset;
    input->offset += CHUNK_SIZE;
    input->exhausted = input->offset >= source->end;
    reader->ahead = number_chunk(input, reader->buffers[reader->ahead.text == reader->buffers[0]]);
    pthread_mutex_unlock(&input->lock);
    size_t size = size_clamp(source->end - offset, 0, CHUNK_SIZE + LINE_KEPT);
    ring_begin_read(&reader->ring, source->fd, reader->ahead.text, size, offset);
}

/* A range owns the line after each line end in its first CHUNK_SIZE bytes; the first range owns
 * the first line too. The last of them ends in the bytes read beyond, or is cut short there. */
static void trim_to_lines(struct chunk *chunk, size_t size)
{
    char *text = chunk->text;
    if (text[size - 1] != '\n')
        text[size++] = '\n';
    char *end = text + size;
    if (size > CHUNK_SIZE)
        end = (char *)memchr(text + CHUNK_SIZE, '\n', size - CHUNK_SIZE) + 1;
    if (chunk->number != chunk->first)
        chunk->text = (char *)memchr(text, '\n', size) + 1;
    chunk->size = (size_t)(end - chunk->text);
}

static bool finish_range(struct reader *reader, struct chunk *chunk)
{
    struct input *input = reader->input;
    ssize_t got = ring_finish(&reader->ring);
    *chunk = reader->ahead;
    if (got < 0)
        job_fail_errno(input->job, input->source.name, (int)-got);
    else if ((size_t)got < reader->ring.size)
        source_fail_changed(input->job, &input->source);
    else
        trim_to_lines(chunk, (size_t)got);
    pthread_mutex_lock(&input->lock);
    read_ahead(reader);
    return !job_failed(input->job);
}

/* With the lock held. Returns whether a source has something left. */
static bool await_source(struct input *input)
{
    while (input->exhausted && input->readers > 0)
        pthread_cond_wait(&input->idle, &input->lock);
    return !job_failed(input->job) && (!input->exhausted || open_next(input));
}

bool reader_next(struct reader *reader, struct chunk *chunk)
{
    struct input *input = reader->input;
    if (!reader->reading) {
        pthread_mutex_lock(&input->lock);
        bool more = await_source(input);
        if (!more || !input->source.ranged) {
            more = more && read_stream(input, reader->buffers[0], chunk);
            pthread_mutex_unlock(&input->lock);
            return more;
        }
        input->readers++;
        read_ahead(reader);
    }
    return reader->reading && finish_range(reader, chunk);
}

bool reader_open(struct reader *reader, struct input *input)
{
    *reader =
        (struct reader){.input = input, .buffers[0] = job_malloc(input->job, 2 * BUFFER_SIZE)};
    if (!reader->buffers[0])
        return false;
    reader->buffers[1] = reader->buffers[0] + BUFFER_SIZE;
    return true;
}

void reader_close(struct reader *reader)
{
    /* Only a failed job leaves a read under way. */
    struct chunk unwanted;
    while (reader->reading)
        finish_range(reader, &unwanted);
    ring_close(&reader->ring);
    if (!job_failed(reader->input->job)) /* see ring_finish */
        job_free(reader->input->job, reader->buffers[0]);
}
