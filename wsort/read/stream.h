/* Cuts a source into chunks, one after another. */
#ifndef WSORT_STREAM_H
#define WSORT_STREAM_H

#include "read/chunk.h"
#include "read/decoder.h"

struct stream {
    struct source source;
    struct decoder decoder;
    struct buffer carry;     /* what has been read, but is in no chunk yet */
    size_t carried, skipped; /* its size, and how much of that stream_skip has removed */
    char last_byte;
    uint64_t header_lines, header_bytes; /* all that stream_skip has removed */
    uint64_t lines;                      /* those, and in CSV also those of the chunks so far */
    int separator;                       /* for the chunks, as header_take finds */
    bool header_is_torn;
};

bool stream_open(struct stream *stream, struct job *job, const char *path);

/* Returns at least `size` of the next bytes, or all that are left, or none for a failure. They last
 * until the next call. */
struct word stream_peek(struct stream *stream, size_t size);

/* Likewise returns the next line, or row of CSV, with its line end. Of one that has more than
 * `most` bytes, it may return only a start, which has more too. */
struct word stream_peek_record(struct stream *stream, bool is_row, size_t most);

/* Removes the next bytes, which one of those has returned. */
void stream_skip(struct stream *stream, struct word text);

/* Returns a chunk with all that the stream knows, but no text yet. */
struct chunk stream_first_chunk(const struct stream *stream);

/* Reads about `step` bytes, at least HEAD_SIZE, and sets the chunk's text. That may be empty. */
bool stream_read(struct stream *stream, size_t step, struct buffer *buffer, struct chunk *chunk);

static inline bool stream_is_done(const struct stream *stream)
{
    return decoder_is_done(&stream->decoder) && stream->carried == stream->skipped;
}

/* Call this after the last read. It fails if a regular file has changed meanwhile. */
bool stream_close(struct stream *stream);

#endif
