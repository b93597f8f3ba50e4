/* Finds where records end: at each line end, or in CSV at each one outside quotes. Nothing outside
 * read/ knows that. */
#ifndef WSORT_SCAN_H
#define WSORT_SCAN_H

#include "base/quotes.h"
#include "base/word.h"
#include "job/job.h"

/* It goes through a text in slices that fit the L1 cache together with their words. */
struct scan {
    const struct kernel *kernel;
    char line_end;
    int separator; /* of CSV, or else -1 */
    struct quote_state quotes;
    const char *word;  /* where the next record starts */
    const char *slice; /* where the search for its end goes on */
    const char *end;
    bool all_words; /* scan_next has found no line that is empty or overlong */
};

/* The text must start with a record. `rows` says that those are rows of the job's table. */
struct scan scan_start(const struct job *job, struct word text, bool rows);

static inline bool scan_done(const struct scan *scan)
{
    return scan->slice == scan->end;
}

/* Lists the next records, at most BATCH_MOST. Returns how many, which is none within a long one. */
size_t scan_next(struct scan *scan, struct word *words);

/* Passes the rest of the text, and leaves `word` behind its last whole record. */
void scan_all(struct scan *scan);

/* Returns the text's first record with its line end, or an empty word if that is missing. */
struct word scan_first(struct scan scan);

/* Returns the quote that the last record of a scanned text leaves open. */
const char *scan_open_quote(const struct scan *scan);

uint64_t count_bytes(struct word text, char byte);

#endif
