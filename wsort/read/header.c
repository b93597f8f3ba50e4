#include "read/header.h"

#include "base/message.h"
#include "bucket/plan.h"

#include <string.h>

/* Reads into the stream's carry until that has a whole line from `*start` on, or more than `most`
 * bytes of one. Returns its size with the line end, or 0 at the input's end or for a failure. */
static size_t await_line(struct stream *stream, size_t *start, size_t most)
{
    struct buffer *carry = &stream->carry;
    char line_end = carry->job->options->line_end;
    for (size_t searched = 0;;) {
        size_t size = stream->carried - *start;
        const char *line = carry->text + *start;
        const char *end = memchr(line + searched, line_end, size - searched);
        if (end)
            return (size_t)(end + 1 - line);
        if (size > most || (size == 0 && decoder_is_done(&stream->decoder)))
            return size;
        memmove(carry->text, line, size);
        *start = 0;
        searched = stream->carried = size;
        if (!buffer_reserve(carry, size + HEAD_SIZE))
            return 0;
        ssize_t got = 1;
        if (decoder_is_done(&stream->decoder))
            carry->text[size] = line_end;
        else if ((got = decoder_read(&stream->decoder, carry->text + size, HEAD_SIZE)) < 0)
            return 0;
        stream->carried += (size_t)got;
    }
}

/* The size of `line` counts its line end, here and in `repeats`. */
static bool append(struct job *job, const char *name, struct word line, size_t most)
{
    struct header_text *header = &job->header;
    if (header->size + line.size > most)
        return job_fail(job, name,
                        "the header is longer than %zu bytes, the most that the memory budget "
                        "allows; raise -S",
                        most);
    if (header->size + line.size > header->capacity) {
        header->capacity = size_min(2 * (header->size + line.size), most);
        if (!(header->text = job_realloc(job, header->text, header->capacity)))
            return false;
    }
    memcpy(header->text + header->size, line.text, line.size - 1);
    header->size += line.size;
    header->text[header->size - 1] = job->options->line_end;
    return true;
}

static bool repeats(const struct job *job, size_t at, struct word line)
{
    const struct header_text *header = &job->header;
    return line.size <= header->size - at &&
           header->text[at + line.size - 1] == job->options->line_end &&
           memcmp(header->text + at, line.text, line.size - 1) == 0;
}

bool header_take(struct stream *stream)
{
    struct job *job = stream->carry.job;
    const char *name = stream->source.name;
    if (job->options->header_lines == 0)
        return true;
    if (!buffer_reserve(&stream->carry, 0))
        return false;
    bool is_first = job->header.size == 0;
    /* Half of the longest line, so that the header and its last line together take no more. */
    size_t most = plan_longest_line(job) / 2;
    size_t start = 0;
    for (size_t at = 0;
         is_first ? stream->header_lines < job->options->header_lines : at < job->header.size;
         stream->header_lines++) {
        size_t size = await_line(stream, &start, most);
        if (size == 0)
            break;
        struct word line = {stream->carry.text + start, size};
        if (size <= most)
            line = line_trim(line, decoder_trimming(&stream->decoder));
        if (is_first && !append(job, name, line, most))
            return false;
        if (!is_first && !repeats(job, at, line)) {
            message_note(
                name, stream->header_lines + 1,
                "this line is not the first input's header, so it is sorted with the rest");
            break;
        }
        at += line.size;
        start += size;
        stream->header_bytes += size;
    }
    stream->carried -= start;
    memmove(stream->carry.text, stream->carry.text + start, stream->carried);
    if (name == job->in_place.name)
        job->in_place.header_lines = stream->header_lines;
    return !job_failed(job);
}
