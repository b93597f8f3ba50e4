/*
 * How records are stored, in memory and in the spill files. A block holds them back to back, each
 * as
 *
 *     [HAS_COPIES | copies] | size | [position] | the word's bytes
 *
 * A size is one byte, or LONG_SIZE and a number. A number takes n bytes, up to eight: from the
 * lowest bit on, n - 1 zeros, a one, and its value. EXCLUDED copies are stored as 0.
 *
 * Either all records of a sort have a position or none has. It is stored as twice the distance from
 * the position before, or else as twice itself plus 1. A block starts with the latter form, so
 * blocks can be joined. No key is stored.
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
    unsigned size = (63 - (unsigned)__builtin_clzll(number | 1)) / 7 + 1;
    store_little(to, (2 * number + 1) << (size - 1));
    return to + size;
}

/* What stands for the position before a block's first record. */
#define NO_POSITION UINT64_MAX

/* Writes all that comes before the word's bytes, and returns its end. `position` is that of the
 * record before, which it updates, or NULL if records have none. */
static inline char *block_put_head(char *to, struct record record, uint64_t *position)
{
    if (record.copies != 1) {
        *to = (char)HAS_COPIES;
        to = put_number(to + 1, record.copies == EXCLUDED ? 0 : record.copies);
    }
    *to++ = (char)size_min(record.word.size, LONG_SIZE);
    if (record.word.size >= LONG_SIZE)
        to = put_number(to, record.word.size);
    if (!position)
        return to;
    uint64_t before = *position;
    *position = record.position;
    return put_number(to, record.position >= before ? 2 * (record.position - before)
                                                    : 2 * record.position + 1);
}

/* Goes through the records of a block. */
struct block_reader {
    const char *at, *end;
    bool positions;
    uint64_t position; /* of the last record */
    uintptr_t ahead;   /* the distance to the next block */
};

static inline struct block_reader block_read(const struct block *block, bool positions)
{
    const struct block *next = block->next ? block->next : block;
    return (struct block_reader){block->text, block->text + block->size, positions,
                                 .ahead = (uintptr_t)next - (uintptr_t)block->text};
}

static inline bool block_has_more(const struct block_reader *reader)
{
    return reader->at < reader->end;
}

static inline uint64_t get_number(const char **at)
{
    uint64_t bytes = load_little(*at);
    unsigned size = (unsigned)__builtin_ctzll(bytes) + 1;
    *at += size;
    return bytes << (64 - 8 * size) >> (64 - 7 * size);
}

/* Each record's place depends on the one before, so a cache miss would stall a whole loop. A reader
 * therefore fetches as much of the next block as it reads of this one. A long record is mostly
 * alone in its block, and is itself fetched while the next block's start is awaited. */
enum { CACHE_LINE = 64, LONG_RECORD = 512, MOST_FETCHED = 4096 };

static inline void fetch_ahead(const char *at, uintptr_t distance)
{
    __builtin_prefetch(
        (const void *)((uintptr_t)at + distance)); /* NOLINT(performance-no-int-to-ptr) */
}

static inline __attribute__((always_inline)) struct record block_next(struct block_reader *reader)
{
    const char *at = reader->at;
    fetch_ahead(at, reader->ahead);
    struct record record = {.word.size = (unsigned char)*at++, .copies = 1};
    if (__builtin_expect(record.word.size >= CACHE_LINE, 0)) {
        if (record.word.size == HAS_COPIES) {
            record.copies = get_number(&at);
            record.copies = record.copies == 0 ? EXCLUDED : record.copies;
            record.word.size = (unsigned char)*at++;
        }
        if (record.word.size == LONG_SIZE)
            record.word.size = (size_t)get_number(&at);
        uintptr_t distance = record.word.size < LONG_RECORD ? reader->ahead : 0;
        for (size_t line = CACHE_LINE; line < size_min(record.word.size, MOST_FETCHED);
             line += CACHE_LINE)
            fetch_ahead(at, distance + line);
    }
    if (reader->positions) {
        uint64_t stored = get_number(&at);
        record.position = reader->position = stored / 2 + (reader->position & (stored % 2 - 1));
    }
    record.word.text = at;
    reader->at = at + record.word.size;
    return record;
}

/* Lists the next records, at most `most`, from the index `first` on. Returns their number. `into`
 * must have the arrays that they need. */
size_t block_list(struct block_reader *reader, struct records into, size_t first, size_t most);

#endif
