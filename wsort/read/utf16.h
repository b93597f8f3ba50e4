/* Guesses where UTF-16 and UTF-8 begin when no byte-order mark at an input's start tells. Any bytes
 * could be either, so a guess leads to a note and never changes how they are read. */
#ifndef WSORT_UTF16_H
#define WSORT_UTF16_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns whether an input that starts with these bytes, and whose lines are said to end in
 * `line_end`, is UTF-16 from its first line on. */
bool utf16_starts_unmarked(const char *head, size_t size, char line_end);

/* Returns where UTF-16 begins within whole lines of single-byte text, or NULL. */
const char *utf16_find(const char *text, size_t size);

/* Looks for UTF-8 within UTF-16. It follows each run of units whose bytes also read as text. */
struct utf8_detector {
    bool big_endian;
    bool had_run;        /* an earlier run was seen, as is common in Chinese text */
    bool unlike_chinese; /* the run has a unit that Chinese text would hardly have */
    uint64_t start;      /* the run's offset in the input */
    uint64_t size;       /* the run's length in bytes */
    uint64_t words;      /* the run's LF bytes that end a word of two bytes or more */
    uint64_t in_line;    /* the run's bytes since its last LF */
    int owed;            /* continuation bytes that its last UTF-8 character lacks */
};

/* Takes the two bytes of the next unit, which is at `offset`. Returns whether the run from `start`
 * is now known to look like UTF-8. */
bool utf8_detector_take(struct utf8_detector *detector, const char *unit, uint64_t offset);

enum utf8_verdict {
    UTF8_UNSEEN,
    UTF8_POSSIBLE, /* the run may as well be a last line of UTF-16 that has no line end */
    UTF8_LIKELY,
};

/* Judges the run at the end of the input. `odd` is a byte that is left over, or NULL. */
enum utf8_verdict utf8_detector_finish(struct utf8_detector *detector, const char *odd);

#endif
