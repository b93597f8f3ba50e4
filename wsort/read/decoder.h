/* Reads a source from start to end as bytes with LF line ends, however it was saved. */
#ifndef WSORT_DECODER_H
#define WSORT_DECODER_H

#include "read/line.h"
#include "read/unpacker.h"
#include "read/utf16.h"

#include <sys/types.h>

struct decoder {
    struct job *job;
    const struct source *source;
    struct format format;
    struct unpacker *unpacker; /* NULL unless the source is packed */
    bool ended;                /* the source has no more */
    uint64_t offset;           /* in the source, once unpacked, of raw[0] */
    uint64_t line_ends;        /* passed so far, in UTF-16 */
    struct utf8_detector detector;
    bool mixed;        /* the detector has found UTF-8 */
    size_t next, size; /* what is left of `raw` */
    char raw[HEAD_SIZE];
};

/* Reads the source's start, recognises it, and prints any note. */
bool decoder_open(struct decoder *decoder, struct job *job, const struct source *source);

/* Returns whether the bytes after any byte-order mark need no conversion. */
static inline bool decoder_is_passthrough(const struct decoder *decoder)
{
    return !decoder->unpacker && decoder->format.encoding == PLAIN_BYTES &&
           decoder->format.line_ends != ENDS_CR;
}

/* Returns whether byte-order marks and carriage returns are bytes like any other. */
static inline bool decoder_is_raw(const struct decoder *decoder)
{
    return decoder->job->options->raw || decoder->format.foreign;
}

/* Returns how many byte-order marks and carriage returns to trim from each line. */
struct trimming decoder_trimming(const struct decoder *decoder);

/* Returns the start of a source that has not been read yet, or nothing if that needs converting. */
static inline struct word decoder_peek(const struct decoder *decoder)
{
    bool is_plain = decoder->format.encoding == PLAIN_BYTES && decoder->format.line_ends != ENDS_CR;
    return (struct word){decoder->raw + decoder->next,
                         is_plain ? decoder->size - decoder->next : 0};
}

static inline bool decoder_is_done(const struct decoder *decoder)
{
    return decoder->ended && decoder->next == decoder->size;
}

/* Reads `size` bytes, which must be at least HEAD_SIZE. It reads fewer only at the end of the
 * input, or if another character might not fit. Returns how many, or -1 for a failure. */
ssize_t decoder_read(struct decoder *decoder, char *to, size_t size);

#endif
