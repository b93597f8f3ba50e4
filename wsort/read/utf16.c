#include "read/utf16.h"

#include <string.h>

/* ---- UTF-16 among single bytes */

/* Counts of the code units that some bytes would be as UTF-16. Narrow units are those below 256,
 * and unlikely ones are U+0000 and wide units whose low byte is LF. */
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

static const char *find_mark(const char *text, size_t size)
{
    const char *little = memmem(text, size, "\xff\xfe", 2);
    return little ? little : memmem(text, size, "\xfe\xff", 2);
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
    const char *before = nul - text > WINDOW ? nul - WINDOW : text;
    const char *mark = find_mark(before, (size_t)(nul - before));
    if (mark && (nul - mark) % 2 == (*mark == '\xff'))
        return mark;

    const char *end = skip_lines_with_nul(nul, text + size);
    /* A few such lines come about by chance where words have NULs all over. */
    bool is_short = end < nul + WINDOW;
    size_t needed = is_short && memchr(end, 0, (size_t)(text + size - end)) ? 16 : 3;
    for (size_t low = nul == text; low < 2; low++) {
        const char *start = nul - (1 - low);
        struct units units = count_units(start, (size_t)(end - start), low);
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
        return detector->words >= SURE_WORDS;
    }
    /* Only where the high byte comes first do common characters end in an LF byte. */
    if (ends_a_word(detector) && (!detector->big_endian || find_mark(unit, 2)))
        return true;
    *detector = (struct utf8_detector){.big_endian = detector->big_endian,
                                       .had_run = detector->had_run || detector->size > 0};
    return false;
}

bool utf8_detector_finish(struct utf8_detector *detector, const char *odd)
{
    if (detector->size == 0 || (odd && !take_byte(detector, (unsigned char)*odd)))
        return false;
    return ends_a_word(detector) ||
           (!detector->had_run && (detector->in_line == 0 || detector->size >= 4));
}
