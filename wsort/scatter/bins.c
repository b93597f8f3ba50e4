#include "scatter/bins.h"

#include "base/size.h"

/* liballoc takes a lock for larger blocks. This size also keeps a tail's counts within 16 bits
 * each. */
#define LARGEST_BLOCK (32 * KIB)

enum { ONE_WORD = 1 << 16 };

static inline size_t tail_room(const struct tail *tail)
{
    return tail->counts % ONE_WORD;
}

static inline void tail_advance(struct tail *tail, struct tail was, size_t size)
{
    tail->at = was.at + size;
    tail->counts = was.counts + ONE_WORD - (uint32_t)size;
}

bool bins_open(struct job *job, struct bins *bins, size_t count, size_t block_size, bool positions)
{
    *bins = (struct bins){
        .job = job,
        .count = count,
        .block_size = block_size,
        .positions = positions ? job_calloc(job, count, sizeof *bins->positions) : NULL,
        .tails = job_calloc(job, count, sizeof *bins->tails),
        .chains = job_calloc(job, count, sizeof *bins->chains),
    };
    return bins->tails && bins->chains && (bins->positions || !positions);
}

void bins_close(struct bins *bins)
{
    job_free(bins->job, bins->tails);
    job_free(bins->job, bins->positions);
    job_free(bins->job, bins->chains);
}

static void seal(struct tail *tail, struct chain *chain)
{
    if (!tail->at)
        return;
    chain->last->size = (size_t)(tail->at - chain->last->text);
    chain->bytes += chain->last->size;
    chain->words += tail->counts / ONE_WORD;
    *tail = (struct tail){.cut = tail->cut};
}

void bins_seal(struct bins *bins)
{
    for (size_t bin = 0; bin < bins->count; bin++)
        seal(&bins->tails[bin], &bins->chains[bin]);
    bins->held = 0;
}

static void note_longest(struct job *job, size_t size)
{
    size_t longest = job->longest;
    while (size > longest && !atomic_compare_exchange_weak(&job->longest, &longest, size))
        continue;
}

static void note_copies(struct chain *chain, uint64_t copies)
{
    chain->has_copies |= copies != 1;
    chain->has_exclusions |= copies == EXCLUDED;
}

static void add_whole_block(struct bins *bins, size_t bin, struct block *block)
{
    note_longest(bins->job, block->size);
    bins->held += BLOCK_OVERHEAD + block->size;
    struct chain *chain = &bins->chains[bin];
    block->next = chain->first; /* the open block stays last */
    chain->last = chain->first ? chain->last : block;
    chain->first = block;
    chain->words++;
    chain->bytes += block->size;
}

/* Writes what comes before the word of a block's first record, and returns its size. */
static size_t put_first_head(const struct bins *bins, char head[LONGEST_HEAD], struct record record)
{
    uint64_t position = NO_POSITION;
    return (size_t)(block_put_head(head, record, bins->positions ? &position : NULL) - head);
}

void bins_adopt(struct bins *bins, size_t bin, struct record record, struct block *block)
{
    record.word = word_from(record.word, bins->tails[bin].cut);
    char head[LONGEST_HEAD]; /* a number's excess bytes would overwrite the word */
    size_t size = put_first_head(bins, head, record);
    memmove(block->text + size, record.word.text, record.word.size);
    memcpy(block->text, head, size);
    block->size = size + record.word.size;
    note_copies(&bins->chains[bin], record.copies);
    add_whole_block(bins, bin, block);
}

/* Blocks grow with their bin. That keeps the waste small, both at the end of each block, however
 * long the words, and in the bin's last, partly filled block. */
static size_t next_block_size(const struct bins *bins, size_t bin)
{
    size_t share = size_clamp(bins->chains[bin].bytes / 16, 1, LARGEST_BLOCK);
    return size_max(bins->block_size, block_size_within(share));
}

/* A word that would waste much of a block gets one of its own size. */
static __attribute__((noinline)) bool add_to_new_block(struct bins *bins, size_t bin,
                                                       struct word word, uint64_t position,
                                                       uint64_t copies)
{
    struct record record = {word, position, copies};
    size_t block_size = next_block_size(bins, bin);
    bool alone = record.word.size > block_size / 4;
    char head[LONGEST_HEAD];
    size_t size = put_first_head(bins, head, record);
    size_t capacity = alone ? size + record.word.size : block_size - BLOCK_OVERHEAD;
    struct block *block = block_new(bins->job, capacity);
    if (!block)
        return false;
    memcpy(block->text, head, sizeof head);
    block->size = (size_t)(word_copy(block->text + size, record.word) - block->text);
    if (alone) {
        add_whole_block(bins, bin, block);
        return true;
    }
    if (bins->positions)
        bins->positions[bin] = position;
    bins->held += BLOCK_OVERHEAD + capacity;
    struct chain *chain = &bins->chains[bin];
    struct tail *tail = &bins->tails[bin];
    seal(tail, chain);
    chain_join(chain, &(struct chain){.first = block, .last = block});
    *tail = (struct tail){block->text + block->size, (uint32_t)(capacity - block->size) + ONE_WORD,
                          tail->cut};
    return true;
}

/* There are too many bins for the processor to see them as streams. */
enum { PREFETCH_DISTANCE = 96 };

static inline __attribute__((always_inline)) bool add(struct bins *bins, size_t bin,
                                                      struct record record)
{
    struct tail *tail = &bins->tails[bin];
    record.word = word_from(record.word, tail->cut);
    if (record.copies != 1)
        note_copies(&bins->chains[bin], record.copies);
    if (__builtin_expect(LONGEST_HEAD + record.word.size > tail_room(tail), 0))
        return add_to_new_block(bins, bin, record.word, record.position, record.copies);
    struct tail was = *tail;
    char *end =
        word_copy(block_put_head(was.at, record, bins->positions ? &bins->positions[bin] : NULL),
                  record.word);
    __builtin_prefetch(end + PREFETCH_DISTANCE, 1);
    tail_advance(tail, was, (size_t)(end - was.at));
    return true;
}

bool bins_add(struct bins *bins, size_t bin, struct record record)
{
    return add(bins, bin, record);
}

/* The same as bins_add, for a word that has nothing before it but one byte for its size. Returns
 * false if it does not fit. With no call in it, a loop keeps all that it needs in registers. */
static inline __attribute__((always_inline)) bool append_word(struct tail *tail, struct word word)
{
    struct tail was = *tail;
    word = word_from(word, was.cut);
    if (word.size >= tail_room(&was))
        return false;
    copy_short(was.at + 1, word.text);
    if (__builtin_expect(word.size > SHORT_WORD, 0)) {
        if (word.size >= LONG_SIZE)
            return false;
        copy_in_steps(was.at + 1 + SHORT_WORD, word_from(word, SHORT_WORD));
    }
    *was.at = (char)word.size;
    __builtin_prefetch(was.at + PREFETCH_DISTANCE, 1);
    tail_advance(tail, was, word.size + 1);
    return true;
}

/* These two return the index of the first word that does not fit. */
static __attribute__((noinline)) size_t append_to_many(struct tail *tails, const struct word *words,
                                                       const uint16_t *numbers, size_t i,
                                                       size_t count)
{
    while (i < count && append_word(&tails[numbers[i]], words[i]))
        i++;
    return i;
}

/* The words of a sorted input mostly share a bin, whose tail then stays in registers. */
static __attribute__((noinline)) size_t append_to_one(struct tail *tail, const struct word *words,
                                                      size_t i, size_t count)
{
    struct tail own = *tail;
    const struct word *word = words + i;
    while (word < words + count && append_word(&own, *word))
        word++;
    *tail = own;
    return (size_t)(word - words);
}

bool bins_append(struct bins *bins, struct records records, const uint16_t *numbers, size_t count)
{
    bool only_words = !records.positions && !records.copies;
    bool one_bin = count > 0 && memcmp(numbers, numbers + 1, (count - 1) * sizeof *numbers) == 0;
    for (size_t i = 0; i < count; i++) {
        if (only_words)
            i = one_bin ? append_to_one(&bins->tails[*numbers], records.words, i, count)
                        : append_to_many(bins->tails, records.words, numbers, i, count);
        if (i == count)
            break;
        if (!add(bins, numbers[i], record_at(records, i)))
            return false;
    }
    return true;
}
