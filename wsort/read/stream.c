#include "read/stream.h"

#include "base/size.h"

#include <string.h>

bool stream_open(struct stream *stream, struct job *job, const char *path)
{
    stream->carry = (struct buffer){job, .usual = LINE_KEPT};
    stream->carried = 0;
    stream->header_lines = stream->header_bytes = 0;
    return source_open(job, &stream->source, path) &&
           decoder_open(&stream->decoder, job, &stream->source);
}

bool stream_close(struct stream *stream)
{
    bool whole = source_finish(stream->decoder.job, &stream->source);
    source_close(&stream->source);
    job_free(stream->decoder.job, stream->decoder.unpacker);
    buffer_free(&stream->carry);
    return whole;
}

struct chunk stream_blank_chunk(const struct stream *stream)
{
    return (struct chunk){.name = stream->source.name,
                          .raw = decoder_is_raw(&stream->decoder),
                          .trimming = decoder_trimming(&stream->decoder)};
}

bool stream_read(struct stream *stream, size_t step, struct buffer *buffer, struct chunk *chunk)
{
    const struct options *options = buffer->job->options;
    size_t size = stream->carried;
    if (!buffer_reserve(buffer, size + step + 1) || !buffer_reserve(&stream->carry, 0))
        return false;
    memcpy(buffer->text, stream->carry.text, size);

    const char *last = memrchr(buffer->text, options->line_end, size); /* line end */
    while (!last && !decoder_is_done(&stream->decoder)) {
        size = options->lines ? size : size_min(size, LINE_KEPT);
        if (!chunk_reserve(buffer, stream->source.name, size, size, step))
            return false;
        ssize_t got = decoder_read(&stream->decoder, buffer->text + size, step);
        if (got < 0)
            return false;
        last = memrchr(buffer->text + size, options->line_end, (size_t)got);
        size += (size_t)got;
    }
    chunk->text = buffer->text;
    chunk->size = last ? (size_t)(last + 1 - buffer->text) : 0;
    if (decoder_is_done(&stream->decoder) && chunk->size < size) {
        buffer->text[size++] = options->line_end;
        chunk->size = size;
    }

    stream->carried = size_min(size - chunk->size, options->lines ? SIZE_MAX : LINE_KEPT);
    if (!buffer_reserve(&stream->carry, stream->carried))
        return false;
    memcpy(stream->carry.text, buffer->text + chunk->size, stream->carried);
    return true;
}
