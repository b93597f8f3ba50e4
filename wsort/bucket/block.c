#include "bucket/block.h"

struct block *block_new(struct job *job, size_t capacity)
{
    struct block *block = job_malloc(job, BLOCK_OVERHEAD + capacity);
    if (block)
        *block = (struct block){0};
    return block;
}

static inline __attribute__((always_inline)) size_t list(struct block_reader *shared,
                                                         struct records into, size_t index,
                                                         const char *end, const bool positions,
                                                         const bool copies)
{
    struct block_reader reader = *shared; /* a copy stays in registers across the stores */
    reader.positions = positions;
    for (; reader.at < end; index++) {
        struct record record = block_next(&reader);
        into.words[index] = record.word;
        if (positions)
            into.positions[index] = record.position;
        if (copies)
            into.copies[index] = record.copies;
    }
    *shared = reader;
    return index;
}

/* A record takes a byte at least, so a limit on bytes spares the loop one on records. */
size_t block_list(struct block_reader *reader, struct records into, size_t first, size_t most)
{
    size_t index = first;
    while (block_has_more(reader) && index < first + most) {
        const char *end =
            reader->at + size_min((size_t)(reader->end - reader->at), first + most - index);
        if (into.positions)
            index = list(reader, into, index, end, true, into.copies != NULL);
        else if (into.copies)
            index = list(reader, into, index, end, false, true);
        else
            index = list(reader, into, index, end, false, false);
    }
    return index - first;
}
