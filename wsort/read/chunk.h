/* The unit in which input reaches the workers. */
#ifndef WSORT_CHUNK_H
#define WSORT_CHUNK_H

#include "job/buffer.h"
#include "read/line.h"

/* Without --lines, a line that crosses a chunk's edge is cut short when it has more bytes than
 * this. That is well past the longest word, so the line is still seen to be too long, and in
 * constant memory. */
enum { LINE_KEPT = 1024 };

/* A chunk holds whole records, each with its line end, and has SLACK bytes to spare. */
struct chunk {
    char *text;
    size_t size;
    const char *name; /* of its input */
    bool raw;         /* its bytes are taken as they are */
    bool rows;        /* its records are rows of CSV */
    bool excluded;    /* its input is a file of --without */
    struct trimming trimming;
    int separator;         /* of the table that its lines may be, or -1 */
    uint64_t lines;        /* if it has rows */
    size_t number;         /* chunks count from 0 in input order, through all inputs */
    size_t first;          /* the number of its input's first chunk */
    uint64_t header_lines; /* just before it, which count in its line numbers */
    bool before_too_long;  /* a line that is too long follows; only if the input has `await_turn` */
    bool header_is_torn;   /* those end within a quoted cell */
};

/* Turns an input's first chunk into a later one. */
static inline void chunk_follow(struct chunk *chunk)
{
    chunk->header_lines = 0;
    chunk->header_is_torn = false;
}

bool chunk_fail_too_long(struct job *job, const char *name);

/* Makes room for `more` bytes and a line end behind the `size` in the buffer, of which the last
 * `unended` are part of one line. Refuses a line that is too long for the budget. */
bool chunk_reserve(struct buffer *buffer, const char *name, size_t size, size_t unended,
                   size_t more);

#endif
