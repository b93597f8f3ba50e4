#include "bucket/block.h"

struct block *block_new(struct job *job, size_t capacity)
{
    struct block *block = job_malloc(job, BLOCK_OVERHEAD + capacity);
    if (block)
        *block = (struct block){0};
    return block;
}

static inline uint64_t get_number(const unsigned char **at)
{
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        unsigned char byte = *(*at)++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
}

static inline struct record get_record(const char *text, bool has_position)
{
    const unsigned char *at = (const unsigned char *)text;
    struct record record = {.word.size = *at++, .copies = 1};
    if (__builtin_expect(record.word.size >= LONG_SIZE, 0)) {
        if (record.word.size == HAS_COPIES) {
            record.copies = get_number(&at);
            record.word.size = *at++;
        }
        if (record.word.size == LONG_SIZE)
            record.word.size = (size_t)get_number(&at);
    }
    if (has_position)
        record.position = get_number(&at);
    record.word.text = (const char *)at;
    return record;
}

struct record block_get(const char *at, bool has_position)
{
    return get_record(at, has_position);
}

static inline __attribute__((always_inline)) size_t
list(const char **from, const char *end, struct records into, size_t first, size_t most)
{
    const char *at = *from;
    size_t index = first;
    for (; at < end && index < first + most; index++) {
        struct record record = get_record(at, into.positions != NULL);
        record_set(into, index, record);
        at = record.word.text + record.word.size;
    }
    *from = at;
    return index - first;
}

size_t block_list(const char **at, const char *end, struct records into, size_t first, size_t most)
{
    if (into.positions || into.copies)
        return list(at, end, into, first, most);
    return list(at, end, (struct records){.words = into.words}, first, most);
}
