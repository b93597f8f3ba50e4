#include "bucket/block.h"

struct block *block_new(struct job *job, size_t capacity)
{
    struct block *block = job_malloc(job, BLOCK_OVERHEAD + capacity);
    if (block)
        *block = (struct block){0};
    return block;
}

static inline uint64_t get_number(const char **at)
{
    uint64_t bytes = load_little(*at);
    unsigned size = (unsigned)__builtin_ctzll(bytes) + 1;
    *at += size;
    return bytes << (64 - 8 * size) >> (64 - 7 * size);
}

static inline __attribute__((always_inline)) struct record next(struct block_reader *reader)
{
    const char *at = reader->at;
    struct record record = {.word.size = (unsigned char)*at++, .copies = 1};
    if (__builtin_expect(record.word.size >= LONG_SIZE, 0)) {
        if (record.word.size == HAS_COPIES) {
            record.copies = get_number(&at);
            record.word.size = (unsigned char)*at++;
        }
        if (record.word.size == LONG_SIZE)
            record.word.size = (size_t)get_number(&at);
    }
    if (reader->positions) {
        uint64_t stored = get_number(&at);
        record.position = reader->position = stored / 2 + (reader->position & (stored % 2 - 1));
    }
    record.word.text = at;
    reader->at = at + record.word.size;
    return record;
}

struct record block_next(struct block_reader *reader)
{
    return next(reader);
}

/* Each record's place depends on the one before, so a cache miss would stall the whole loop. It
 * therefore fetches as much of the next block as it reads of this one. */
static inline void fetch_ahead(const struct block_reader *reader, struct word word)
{
    uintptr_t ahead = (uintptr_t)word.text + (uintptr_t)reader->ahead;
    __builtin_prefetch((const void *)ahead); /* NOLINT(performance-no-int-to-ptr) */
    if (__builtin_expect(word.size > 64, 0))
        for (size_t at = 64; at < size_min(word.size, 4 * KIB); at += 64)
            __builtin_prefetch((const void *)(ahead + at)); /* NOLINT(performance-no-int-to-ptr) */
}

static inline __attribute__((always_inline)) size_t
list(struct block_reader *shared, struct records into, size_t first, size_t most)
{
    struct block_reader reader = *shared; /* a copy stays in registers across the stores */
    reader.positions = into.positions != NULL;
    size_t index = first;
    for (; block_has_more(&reader) && index < first + most; index++) {
        struct record record = next(&reader);
        fetch_ahead(&reader, record.word);
        record_set(into, index, record);
    }
    *shared = reader;
    return index - first;
}

size_t block_list(struct block_reader *reader, struct records into, size_t first, size_t most)
{
    if (into.positions || into.copies)
        return list(reader, into, first, most);
    return list(reader, (struct records){.words = into.words}, first, most);
}
