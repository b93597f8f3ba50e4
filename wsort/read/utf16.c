#include "read/utf16.h"

#include <string.h>

/* ---- UTF-16 among single bytes */

/* Counts of the code units that some bytes would be as UTF-16. Narrow units are those below 256,
 * and unlikely ones are U+0000, wide units whose low byte is LF, and those in whose middle a
 * two-byte line end begins. */
struct units {
    size_t narrow, line_ends, unlikely;
};

/* `low` is the place of a unit's lower byte. */
static struct units count_units(const char *text, size_t size, size_t low)
{
    struct units units = {0};
    for (size_t at = 0; at + 1 < size; at += 2) {
        char lower = text[at + low];
        bool narrow = text[at + 1 - low] == 0;
        units.narrow += narrow;
        units.line_ends += narrow && (lower == '\n' || lower == '\r');
        units.unlikely += narrow ? lower == 0 : lower == '\n';
        units.unlikely += at + 2 < size && text[at + 1 + low] == '\n' && text[at + 2 - low] == 0;
    }
    return units;
}

/* UTF-16 in any script has two-byte line ends on even offsets, and few unlikely units. */
static bool has_wide_line_ends(struct units units)
{
    return units.line_ends > 4 * units.unlikely;
}

static bool is_one_narrow_line(struct units units, size_t size)
{
    return units.unlikely == 0 && 2 * units.narrow == size;
}

bool utf16_starts_unmarked(const char *head, size_t size, char line_end)
{
    const char *nul = memchr(head, 0, size);
    if (!nul || (nul > head && memchr(head, '\n', (size_t)(nul - 1 - head))))
        return false;
    for (size_t low = 0; low < 2; low++) {
        struct units units = count_units(head, size, low);
        /* Letters that each end in NUL are a fair list under -z. */
        if (units.narrow >= 4 &&
            (has_wide_line_ends(units) || (line_end != 0 && is_one_narrow_line(units, size))))
            return true;
    }
    return false;
}

/* So much text before and after a NUL is enough to judge by. */
enum { WINDOW = 1024 };

static bool is_mark(const char *unit)
{
    return memcmp(unit, "\xff\xfe", 2) == 0 || memcmp(unit, "\xfe\xff", 2) == 0;
}

/* Finds a mark shortly before the text's first NUL. Within a line it counts only if that NUL is
 * then a unit's high byte. It need not be, since characters such as U+4E00 have a low byte of 0. */
static const char *find_mark(const char *text, const char *nul)
{
    for (const char *at = nul - text > WINDOW ? nul - WINDOW : text; at + 2 <= nul; at++)
        if (is_mark(at) && (at == text || at[-1] == '\n' || (nul - at) % 2 == (*at == '\xff')))
            return at;
    return NULL;
}

/* Skips the line with the NUL, and the lines after it that have one too. */
static const char *skip_lines_with_nul(const char *nul, const char *end)
{
    const char *at = nul;
    while (at < end && at < nul + WINDOW) {
        const char *next = (const char *)memchr(at, '\n', (size_t)(end - at)) + 1;
        const char *own = memchr(at, 0, (size_t)(next - at));
        /* A NUL that opens a line completes the line end before it. */
        if (!own || (at > nul && own == at && !memchr(at + 1, 0, (size_t)(next - at - 1)) &&
                     (next == end || *next != 0)))
            return at + (own != NULL);
        at = next;
    }
    return at;
}

/* Only the first NUL is judged: text that has others before its UTF-16 is binary anyway. */
const char *utf16_find(const char *text, size_t size)
{
    const char *nul = memchr(text, 0, size);
    if (!nul)
        return NULL;
    const char *mark = find_mark(text, nul);
    if (mark)
        return mark;

    const char *end = skip_lines_with_nul(nul, text + size);
    /* A few such lines come about by chance where words have NULs all over. */
    bool is_short = end < nul + WINDOW;
    size_t needed = is_short && memchr(end, 0, (size_t)(text + size - end)) ? 16 : 3;
    /* The NUL is most often a high byte, so each byte order is tried that way first. */
    static const struct {
        size_t low, nul; /* their places in the unit */
    } alignments[] = {{0, 1}, {1, 0}, {0, 0}, {1, 1}};
    for (size_t i = 0; i < sizeof alignments / sizeof *alignments; i++) {
        if (alignments[i].nul > (size_t)(nul - text))
            continue;
        const char *start = nul - alignments[i].nul;
        struct units units = count_units(start, (size_t)(end - start), alignments[i].low);
        if (units.narrow >= needed && has_wide_line_ends(units))
            return start;
    }
    return NULL;
}

/* ---- UTF-8 among UTF-16 */

/* This many LF-terminated words in one run prove UTF-8. Chinese in UTF-16 has characters with an LF
 * byte, but hardly three in a run that is also valid UTF-8. */
enum { SURE_WORDS = 3 };

/* Adds a byte to the run, unless text in UTF-8 could not have it there. */
static bool take_byte(struct utf8_detector *run, unsigned char byte)
{
    bool continues = byte >= 0x80 && byte < 0xc0;
    bool control = byte < ' ' && byte != '\n' && byte != '\r' && byte != '\t';
    if (control || byte > 0xf4 || continues != (run->owed > 0))
        return false;
    run->owed = continues ? run->owed - 1 : (byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
    run->words += byte == '\n' && run->in_line >= 2;
    run->in_line = byte == '\n' ? 0 : run->in_line + 1;
    run->size++;
    return true;
}

static bool ends_a_word(const struct utf8_detector *run)
{
    return run->words > 0 && run->in_line == 0;
}

/* Returns whether a unit of text is a Chinese character that has no LF byte, or one of the few in
 * common use that have: U+4E0A ("up"), U+4F0A, U+520A, U+540A, U+5C0A and U+710A. */
static bool may_be_chinese(const char *unit, bool big_endian)
{
    unsigned char high = (unsigned char)unit[!big_endian];
    if (unit[big_endian] == '\n')
        return strchr("\x4e\x4f\x52\x54\x5c\x71", high) != NULL;
    return high >= 0x4e && high <= 0x9f;
}

bool utf8_detector_take(struct utf8_detector *detector, const char *unit, uint64_t offset)
{
    if (detector->size == 0) {
        if (unit[0] == 0 || unit[1] == 0)
            return false;
        detector->start = offset;
    }
    struct utf8_detector longer = *detector;
    if (take_byte(&longer, (unsigned char)unit[0]) && take_byte(&longer, (unsigned char)unit[1])) {
        *detector = longer;
        detector->unlike_chinese |= !may_be_chinese(unit, detector->big_endian);
        return detector->words >= SURE_WORDS;
    }
    /* Only where the high byte comes first do common characters end in an LF byte. */
    if (ends_a_word(detector) && (!detector->big_endian || is_mark(unit)))
        return true;
    *detector = (struct utf8_detector){.big_endian = detector->big_endian,
                                       .had_run = detector->had_run || detector->size > 0};
    return false;
}

enum utf8_verdict utf8_detector_finish(struct utf8_detector *detector, const char *odd)
{
    if (detector->size == 0 || (odd && !take_byte(detector, (unsigned char)*odd)))
        return UTF8_UNSEEN;
    bool ends_a_line = detector->in_line == 0;
    if (!ends_a_word(detector) && (detector->had_run || (!ends_a_line && detector->size < 4)))
        return UTF8_UNSEEN;
    bool has_word = detector->words > 0 || (ends_a_line && detector->size == 2);
    return has_word && detector->unlike_chinese ? UTF8_LIKELY : UTF8_POSSIBLE;
}
