/* Collects the lines that call for a warning. Chunks are processed out of order, so line numbers
 * are known only after every chunk has been added. */
#ifndef WSORT_WARNINGS_H
#define WSORT_WARNINGS_H

#include "read/chunk.h"
#include "read/file_type.h"
#include "read/scan.h"

enum warning_kind {
    /* In a numeric column of a table */
    NO_NUMBER,
    GUESSED_MARK, /* a cell could be read in two ways, and no other tells which */
    OTHER_MARK,   /* a cell has another decimal mark than its column */
    CUT_NUMBER,   /* g or h stops within a cell that n reads whole */
    TIED_TEXT,    /* g or h finds no number in a cell */
    CELL_KINDS,

    FILE_WITHIN = CELL_KINDS, /* a file in another encoding, or a compressed one, begins here */
    CR_WITHIN,                /* a carriage return has more of the line behind it */
    MARK_WITHIN,              /* a byte-order mark has some of the line before it */
    MARK_DROPPED,             /* one starts a later line of the input that the output replaces */
    JOINED_ROWS,              /* in CSV, a quote spans lines and closes within a cell */
    OVERLONG,
    ENDS_IN_CR,
    EMPTY,     /* sought only by -c */
    TORN_CELL, /* a quoted cell spans lines */
    QUOTED_SEPARATOR,
    QUOTED_KEY,
    WARNING_KINDS
};

/* Whether any line has the separator of -t. Of two answers, the later in this list holds for both.
 */
enum separator_finding { SEPARATOR_UNSOUGHT, SEPARATOR_MISSING, SEPARATOR_SEEN };

/* Only the first lines of each kind are remembered. The rest are just counted. */
enum { MOST_NAMED = 10 };

struct cell_finding {
    const struct sort_key *key;
    const char *row; /* while its chunk lasts */
    char value[48];
};

/* What tells whether a quoted cell runs from one chunk into another. */
struct edge_quotes {
    enum { NO_QUOTE, FIRST_CLOSES, FIRST_IS_OTHER } first;
    uint64_t open_line; /* of a cell that is open at its end, or 0 */
};

/* What the splitting of one chunk found. */
struct findings {
    uint64_t lines_before, lines; /* the latter is the number of its last line */
    uint64_t words;
    uint64_t counts[WARNING_KINDS];
    uint64_t first_lines[WARNING_KINDS][MOST_NAMED];
    const struct file_type *joined;        /* what begins at the line of FILE_WITHIN */
    struct cell_finding cells[CELL_KINDS]; /* at the first line of each */
    enum separator_finding separator;
    struct edge_quotes quotes;
};

static inline uint64_t findings_line_of(const struct findings *findings, const struct chunk *chunk,
                                        const char *where, char line_end)
{
    struct word before = {chunk->text, (size_t)(where - chunk->text)};
    return findings->lines_before + count_bytes(before, line_end) + 1;
}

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

struct chunk_summary {
    uint32_t lines;
    bool first_closes, has_quote;
    struct location open_quote; /* its line is 0 if there is none */
};

struct warnings {
    pthread_mutex_t lock; /* guards all below */
    struct chunk_summary *chunks;
    size_t capacity;
    uint64_t counts[WARNING_KINDS];
    const struct file_type *joined; /* what begins at the earliest FILE_WITHIN */
    struct cell_finding cells[CELL_KINDS];
    enum separator_finding separator;
    struct location locations[WARNING_KINDS][MOST_NAMED + 1]; /* the earliest, in order */
};

bool warnings_add(struct job *job, struct warnings *warnings, const struct chunk *chunk,
                  const struct findings *findings);

/* Call this after every chunk has been added. It prints the warnings, and frees them. */
void warnings_finish(struct job *job, struct warnings *warnings);

#endif
