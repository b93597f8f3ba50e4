/* Cuts a source into chunks, one after another. */
#ifndef WSORT_STREAM_H
#define WSORT_STREAM_H

#include "read/chunk.h"
#include "read/decoder.h"

struct stream {
    struct source source;
    struct decoder decoder;
    struct buffer carry; /* what has been read, but is in no chunk yet */
    size_t carried;
    uint64_t header_lines, header_bytes; /* what header_take has removed */
};

bool stream_open(struct stream *stream, struct job *job, const char *path);

/* Returns a chunk with the stream's name and trimming rules, but no text yet. */
struct chunk stream_blank_chunk(const struct stream *stream);

/* Reads about `step` bytes, at least HEAD_SIZE, and sets the chunk's text. That may be empty. */
bool stream_read(struct stream *stream, size_t step, struct buffer *buffer, struct chunk *chunk);

static inline bool stream_is_done(const struct stream *stream)
{
    return decoder_is_done(&stream->decoder) && stream->carried == 0;
}

/* Call this after the last read. It fails if a regular file has changed meanwhile. */
bool stream_close(struct stream *stream);

#endif
