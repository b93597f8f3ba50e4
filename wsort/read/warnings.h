/* Collects the lines that call for a warning. Chunks are processed out of order, so line numbers
 * are known only after every chunk has been added. */
#ifndef WSORT_WARNINGS_H
#define WSORT_WARNINGS_H

#include "read/chunk.h"
#include "read/file_type.h"

enum warning_kind {
    FILE_WITHIN, /* a file in another encoding, or a compressed one, begins here */
    CR_WITHIN,   /* a carriage return has more of the line behind it */
    MARK_WITHIN, /* a byte-order mark has some of the line before it */
    OVERLONG,
    ENDS_IN_CR,
    EMPTY, /* found only where the lines are numbered for a cursor */
    QUOTED_SEPARATOR,
    WARNING_KINDS
};

/* Whether any line has the separator of -t. Of two answers, the later in this list holds for both.
 */
enum separator_finding { SEPARATOR_UNSOUGHT, SEPARATOR_MISSING, SEPARATOR_SEEN };

/* Only the first lines of each kind are remembered. The rest are just counted. */
enum { MOST_NAMED = 10 };

/* What the splitting of one chunk found. */
struct findings {
    uint64_t lines; /* the number of its last line */
    uint64_t words;
    uint64_t counts[WARNING_KINDS];
    uint64_t first_lines[WARNING_KINDS][MOST_NAMED];
    const struct file_type *joined; /* what begins at the line of FILE_WITHIN */
    enum separator_finding separator;
};

static inline void findings_add(struct findings *findings, enum warning_kind kind, uint64_t line)
{
    uint64_t earlier = findings->counts[kind]++;
    if (earlier < MOST_NAMED)
        findings->first_lines[kind][earlier] = line;
}

struct location {
    const char *name;
    size_t chunk, first_chunk; /* the numbers of its chunk, and of its input's first */
    uint64_t line;             /* within the chunk */
};

struct warnings {
    pthread_mutex_t lock; /* guards all below */
    uint32_t *lines;      /* of each chunk */
    size_t capacity;
    uint64_t counts[WARNING_KINDS];
    const struct file_type *joined; /* what begins at the earliest FILE_WITHIN */
    enum separator_finding separator;
    struct location locations[WARNING_KINDS][MOST_NAMED + 1]; /* the earliest, in order */
};

bool warnings_add(struct job *job, struct warnings *warnings, const struct chunk *chunk,
                  const struct findings *findings);

/* Call this after every chunk has been added. */
void warnings_print(const struct job *job, const struct warnings *warnings);

#endif
