/*
 * How records are stored, in memory and in the spill files. A block holds them back to back, each
 * as
 *
 *     [HAS_COPIES | copies] | size | [position] | the word's bytes
 *
 * A size is one byte, or LONG_SIZE and a number. Numbers have seven bits to the byte, the lowest
 * first. Either all records of a sort have a position or none has. No key is stored.
 */
#ifndef WSORT_BLOCK_H
#define WSORT_BLOCK_H

#include "base/record.h"
#include "job/job.h"

/* SLACK spare bytes follow the text. */
struct block {
    struct block *next;
    size_t size;
    char text[];
};

enum { BLOCK_OVERHEAD = sizeof(struct block) + SLACK };

enum { LONG_SIZE = 254, HAS_COPIES = 255 };

/* All that can come before a word's bytes. */
enum { LONGEST_HEAD = 32 };

/* liballoc packs blocks of seven eighths of a power of two with little waste. */
static inline size_t block_size_within(size_t most)
{
    return size_floor2(most) / 8 * 7;
}

struct block *block_new(struct job *job, size_t capacity);

static inline char *put_number(char *to, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *to++ = (char)(number | 0x80);
    *to++ = (char)number;
    return to;
}

/* Writes all that comes before the word's bytes, and returns its end. */
static inline char *block_put_head(char *to, struct record record, bool has_position)
{
    if (record.copies != 1) {
        *to = (char)HAS_COPIES;
        to = put_number(to + 1, record.copies);
    }
    *to++ = (char)size_min(record.word.size, LONG_SIZE);
    if (record.word.size >= LONG_SIZE)
        to = put_number(to, record.word.size);
    return has_position ? put_number(to, record.position) : to;
}

/* Reads the record at `at`. The next one starts behind its word. */
struct record block_get(const char *at, bool has_position);

/* Lists the records from `*at` up to `end`, but at most `most`, from the index `first` on. Moves
 * `*at` past them, and returns their number. `into` must have the arrays that they need. */
size_t block_list(const char **at, const char *end, struct records into, size_t first, size_t most);

#endif
