#include "read/decoder.h"

#include "base/io.h"
#include "base/message.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_CHARACTER = 4 }; /* in UTF-8 and in UTF-16 */

static ssize_t read_source(struct decoder *decoder, char *to, size_t size)
{
    if (decoder->ended)
        return 0;
    ssize_t got = decoder->unpacker ? unpacker_read(decoder->unpacker, to, size)
                                    : read_on(decoder->source->fd, to, size);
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

static bool read_head(struct decoder *decoder)
{
    bool read = refill(decoder);
    decoder->format = recognise(decoder->job->options, decoder->raw, decoder->size);
    return read;
}

/* Passes the bytes read so far to the decompressor, and reads the start of its output instead. */
static bool start_unpacking(struct decoder *decoder)
{
    decoder->unpacker = unpacker_start(decoder->job, decoder->source, decoder->format.foreign,
                                       (struct word){decoder->raw, decoder->size}, decoder->ended);
    decoder->size = 0;
    decoder->ended = false;
    return decoder->unpacker && read_head(decoder);
}

/* A user who asked for the bytes as they are may well have another encoding, but hardly means to
 * sort a packed file. */
static void note_type(const struct decoder *decoder)
{
    const struct file_type *type = decoder->format.foreign;
    if (type->program && !decoder->unpacker)
        message_note(decoder->source->name, 0,
                     "looks like %s, but is taken as it is; --decompress unpacks it", type->name);
    else if (type->packed || !decoder->job->options->raw)
        message_note(decoder->source->name, 0, "looks like %s%s; %s", type->name,
                     decoder->unpacker ? " once unpacked" : "", type->remedy);
}

bool decoder_open(struct decoder *decoder, struct job *job, const struct source *source)
{
    memset(decoder, 0, offsetof(struct decoder, raw));
    decoder->job = job;
    decoder->source = source;
    if (job->pipe_start.text) {
        decoder->size = job->pipe_start.size;
        decoder->ended = decoder->size < sizeof decoder->raw;
        memcpy(decoder->raw, job->pipe_start.text, decoder->size);
    }
    if (!read_head(decoder) ||
        (is_unpacked(job->options, decoder->format.foreign) && !start_unpacking(decoder)))
        return false;
    decoder->next = decoder->format.mark_size;
    decoder->detector.big_endian = decoder->format.encoding == UTF16_BIG;
    stats_add(&job->stats, BYTES_READ, decoder->format.mark_size);
    if (decoder->format.foreign)
        note_type(decoder);
    return true;
}

struct trimming decoder_trimming(const struct decoder *decoder)
{
    bool crlf = decoder->job->options->crlf;
    if (decoder_is_raw(decoder) || decoder->job->options->csv)
        return (struct trimming){.returns = crlf};
    /* CRLF that has been through a text-mode stream has become CR CR LF. */
    crlf |= decoder->format.line_ends == ENDS_CRLF;
    return (struct trimming){MOST_TRIMMED, crlf ? MOST_TRIMMED : 0};
}

static ssize_t read_bytes(struct decoder *decoder, char *to, size_t size)
{
    size_t left = decoder->size - decoder->next;
    memcpy(to, decoder->raw + decoder->next, left);
    decoder->next = decoder->size;
    ssize_t got = read_source(decoder, to + left, size - left);
    if (got < 0)
        return got;
    stats_add(&decoder->job->stats, BYTES_READ, left + (size_t)got);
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

static void note_utf8(struct decoder *decoder, enum utf8_verdict verdict)
{
    struct job *job = decoder->job;
    message_note(decoder->source->name, decoder->line_ends + 1,
                 "UTF-8 seems to begin at byte %" PRIu64 ", and is taken as UTF-16; "
                 "convert each part to UTF-8 before joining them, as with iconv",
                 decoder->detector.start);
    decoder->mixed = true;
    if (verdict == UTF8_LIKELY && decoder->source->name == job->in_place.name)
        job->in_place.is_mixed = true;
}

/* Passes the next UTF-16 code unit, or the end of the input, to the UTF-8 detector. */
static void watch_for_utf8(struct decoder *decoder)
{
    const char *unit = decoder->raw + decoder->next;
    size_t left = decoder->size - decoder->next;
    if (decoder->mixed)
        return;
    enum utf8_verdict verdict = UTF8_UNSEEN;
    if (left < 2)
        verdict = utf8_detector_finish(&decoder->detector, left > 0 ? unit : NULL);
    else if (utf8_detector_take(&decoder->detector, unit, decoder->offset + decoder->next))
        verdict = UTF8_LIKELY;
    if (verdict != UTF8_UNSEEN)
        note_utf8(decoder, verdict);
}

/* Takes one character from `raw`. Returns NULL, or else what is wrong there. */
static const char *take_character(struct decoder *decoder, uint32_t *character)
{
    size_t left = decoder->size - decoder->next;
    if (left < 2)
        return "it ends in half a character";
    uint32_t unit = unit_at(decoder, decoder->next);
    if (unit == 0xfffe) { /* no character, but the mark of a joined file of the other byte order */
        decoder->detector.big_endian = decoder->format.encoding == UTF16_LITTLE;
        decoder->format.encoding = decoder->detector.big_endian ? UTF16_BIG : UTF16_LITTLE;
        unit = 0xfeff;
    }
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
        watch_for_utf8(decoder);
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
    if (decoder_is_done(decoder))
        watch_for_utf8(decoder);
    stats_add(&decoder->job->stats, BYTES_READ, decoder->offset + decoder->next - start);
    return at - to;
}

ssize_t decoder_read(struct decoder *decoder, char *to, size_t size)
{
    ssize_t got = decoder->format.encoding == PLAIN_BYTES ? read_bytes(decoder, to, size)
                                                          : read_utf16(decoder, to, size);
    if (decoder->format.line_ends == ENDS_CR && decoder->job->options->csv && got > 0)
        swap_cr_and_lf(to, (size_t)got);
    else if (decoder->format.line_ends == ENDS_CR)
        for (ssize_t i = 0; i < got; i++)
            to[i] = (char)(to[i] == '\r' ? '\n' : to[i]);
    return got;
}
