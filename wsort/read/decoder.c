#include "read/decoder.h"

#include "io.h"
#include "message.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_CHARACTER = 4 }; /* in UTF-8 and in UTF-16 */

static ssize_t read_source(struct decoder *decoder, char *to, size_t size)
{
    ssize_t got = decoder->ended ? 0 : read_on(decoder->source->fd, to, size);
    if (got < 0) {
        job_fail_errno(decoder->job, decoder->source->name, (int)-got);
        return -1;
    }
    decoder->ended = (size_t)got < size;
    return got;
}

/* Keeps what is left, and reads more behind it. */
static bool refill(struct decoder *decoder)
{
    size_t left = decoder->size - decoder->next;
    memmove(decoder->raw, decoder->raw + decoder->next, left);
    ssize_t got = read_source(decoder, decoder->raw + left, sizeof decoder->raw - left);
    decoder->offset += decoder->next;
    decoder->next = 0;
    decoder->size = left + (got > 0 ? (size_t)got : 0);
    return got >= 0;
}

bool decoder_open(struct decoder *decoder, struct job *job, const struct source *source)
{
    memset(decoder, 0, offsetof(struct decoder, raw));
    decoder->job = job;
    decoder->source = source;
    if (job->options->raw)
        return true;
    if (!refill(decoder))
        return false;
    decoder->format = recognise(decoder->raw, decoder->size);
    decoder->next = decoder->format.mark_size;
    meter_add(&job->meter, BYTES_READ, decoder->format.mark_size);
    if (decoder->format.note)
        message(source->name, 0, "%s", decoder->format.note);
    return true;
}

static ssize_t read_bytes(struct decoder *decoder, char *to, size_t size)
{
    size_t left = decoder->size - decoder->next;
    memcpy(to, decoder->raw + decoder->next, left);
    decoder->next = decoder->size;
    ssize_t got = read_source(decoder, to + left, size - left);
    if (got < 0)
        return got;
    meter_add(&decoder->job->meter, BYTES_READ, left + (size_t)got);
    return (ssize_t)left + got;
}

static char *put_utf8(char *to, uint32_t character)
{
    if (character < 0x80) {
        *to++ = (char)character;
        return to;
    }
    int more = 1 + (character >= 0x800) + (character >= 0x10000);
    *to++ = (char)(0xff80 >> more | character >> 6 * more);
    while (more-- > 0)
        *to++ = (char)(0x80 | (character >> 6 * more & 0x3f));
    return to;
}

static uint32_t unit_at(const struct decoder *decoder, size_t at)
{
    const unsigned char *bytes = (const unsigned char *)decoder->raw + at;
    size_t low = decoder->format.encoding == UTF16_BIG;
    return (uint32_t)bytes[1 - low] << 8 | bytes[low];
}

static bool is_surrogate(uint32_t unit, uint32_t first)
{
    return unit - first < 0x400;
}

/* Takes one character from `raw`. Returns NULL, or else what is wrong there. */
static const char *take_character(struct decoder *decoder, uint32_t *character)
{
    size_t left = decoder->size - decoder->next;
    if (left < 2)
        return "it ends in half a character";
    uint32_t unit = unit_at(decoder, decoder->next);
    if (is_surrogate(unit, 0xd800) && left >= 4 &&
        is_surrogate(unit_at(decoder, decoder->next + 2), 0xdc00)) {
        decoder->next += 2;
        unit = 0x10000 + ((unit - 0xd800) << 10) + (unit_at(decoder, decoder->next) - 0xdc00);
    } else if (is_surrogate(unit, 0xd800) || is_surrogate(unit, 0xdc00)) {
        return "a surrogate without its partner";
    }
    decoder->next += 2;
    *character = unit;
    return NULL;
}

static ssize_t read_utf16(struct decoder *decoder, char *to, size_t size)
{
    uint32_t line_end = decoder->format.line_ends == ENDS_CR ? '\r' : '\n';
    uint64_t start = decoder->offset + decoder->next;
    char *at = to;
    while (at + LONGEST_CHARACTER <= to + size) {
        if (decoder->size - decoder->next < LONGEST_CHARACTER && !refill(decoder))
            return -1;
        if (decoder_is_done(decoder))
            break;
        uint32_t character;
        const char *fault = take_character(decoder, &character);
        if (fault) {
            job_fail(decoder->job, decoder->source->name,
                     "broken UTF-16 at byte %" PRIu64 " (line %" PRIu64 "): %s",
                     decoder->offset + decoder->next, decoder->line_ends + 1, fault);
            return -1;
        }
        decoder->line_ends += character == line_end;
        at = put_utf8(at, character);
    }
    meter_add(&decoder->job->meter, BYTES_READ, decoder->offset + decoder->next - start);
    return at - to;
}

ssize_t decoder_read(struct decoder *decoder, char *to, size_t size)
{
    ssize_t got = decoder->format.encoding == PLAIN_BYTES ? read_bytes(decoder, to, size)
                                                          : read_utf16(decoder, to, size);
    if (decoder->format.line_ends == ENDS_CR)
        for (ssize_t i = 0; i < got; i++)
            to[i] = (char)(to[i] == '\r' ? '\n' : to[i]);
    return got;
}
