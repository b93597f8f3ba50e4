#include "scatter/repeat_counter.h"

#include "kernel/sixteen.h"

/* A miss costs about an eighth of what a hit saves. So if fewer than one word in eight hits during
 * a trial, the table is bypassed for so long that only 1 word in 32 is looked up. */
enum { TRIAL_WORDS = 16384, WORDS_PER_HIT = 8, BYPASS_WORDS = 31 * TRIAL_WORDS };

/* Counting stops for good after this many hits, well before a slot's count could wrap. */
#define MOST_HITS (UINT32_MAX - 2 * TRIAL_WORDS)

/* Inserting only some of the missed words saves time, and favours the frequent ones. */
enum { MISSES_PER_INSERTION = 4 };

enum { LONGEST_COUNTED = sizeof(((struct counter_slot *)0)->text) };

bool repeat_counter_open(struct job *job, struct repeat_counter *counter, size_t size)
{
    /* The extra slots are the slack behind the last word. */
    size_t extra = SLACK / sizeof(struct counter_slot);
    *counter = (struct repeat_counter){.size = size};
    return size == 0 ||
           (counter->slots = job_calloc(job, size + extra, sizeof(struct counter_slot)));
}

void repeat_counter_close(struct job *job, struct repeat_counter *counter)
{
    job_free(job, counter->slots);
}

/* Returns a slot as it would be for the word, without copies. A longer word gets a size that no
 * slot has. */
static inline sixteen slot_for(struct word word)
{
    __extension__ static const _Alignas(16) struct counter_slot masks[SIZE_ROWS] = {
        {.size = 1},
        {"\377", .size = 2},
        {"\377\377", .size = 3},
        {"\377\377\377", .size = 4},
        {"\377\377\377\377", .size = 5},
        {"\377\377\377\377\377", .size = 6},
        {"\377\377\377\377\377\377", .size = 7},
        {"\377\377\377\377\377\377\377", .size = 8},
        {"\377\377\377\377\377\377\377\377", .size = 9},
        {"\377\377\377\377\377\377\377\377\377", .size = 10},
        {"\377\377\377\377\377\377\377\377\377\377", .size = 11},
        {"\377\377\377\377\377\377\377\377\377\377\377", .size = 12},
        [LONGEST_COUNTED + 1 ... SIZE_ROWS - 1] = {.size = 13},
    };
    const sixteen size = sixteen_load(&(struct counter_slot){.size = 0xff});
    return (sixteen_load(word.text) | size) & sixteen_load(&masks[size_row(word.size)]);
}

static inline struct counter_slot *find_slot(struct counter_slot *slots, size_t size,
                                             sixteen wanted)
{
    typedef uint64_t halves __attribute__((vector_size(16)));
    uint64_t hash = (((halves)wanted)[0] ^ ((halves)wanted)[1]) * 0x9e3779b97f4a7c15 >> 44;
    return (struct counter_slot *)((char *)slots + (hash & (size - 1) * sizeof *slots));
}

/* Hits and misses come in no order that a processor could predict, so nothing here branches.
 * Hashing is a pass of its own, so that the slots are fetched from the L2 cache meanwhile. */
static inline __attribute__((always_inline)) size_t
count_repeats(const struct repeat_counter *counter, struct word *words, uint64_t *positions,
              size_t count)
{
    struct counter_slot *const all = counter->slots;
    const size_t size = counter->size;
    sixteen wanted[BATCH_MOST];
    struct counter_slot *slots[BATCH_MOST];
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        wanted[i] = slot_for(words[i]);
        slots[i] = find_slot(all, size, wanted[i]);
        __builtin_prefetch(slots[i], 1);
    }
    size_t kept = 0;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        struct counter_slot *slot = slots[i];
        /* The carry passes the text and the size only if they are equal. */
        unsigned hit = (sixteen_bits(sixteen_load(slot) == wanted[i]) % 4096 + 1) >> 12;
        slot->copies += hit;
        if (positions)
            positions[kept] = positions[i];
        memmove(&words[kept], &words[i], sizeof *words);
        kept += 1 - hit;
    }
    return kept;
}

/* Inserts some of the words that missed, into slots that have not had a hit yet. */
static void insert_candidates(const struct repeat_counter *counter, const struct word *words,
                              size_t count)
{
    for (size_t i = 0; i < count; i += MISSES_PER_INSERTION) {
        sixteen wanted = slot_for(words[i]);
        struct counter_slot *slot = find_slot(counter->slots, counter->size, wanted);
        struct counter_slot spare;
        struct counter_slot *const places[] = {&spare, slot};
        memcpy(places[(slot->copies == 0) & (words[i].size <= LONGEST_COUNTED)], &wanted,
               sizeof wanted);
    }
}

size_t repeat_counter_filter(struct repeat_counter *counter, struct records batch, size_t count)
{
    if (counter->bypass > 0 || counter->size == 0 || counter->total > MOST_HITS) {
        counter->bypass -= size_min(counter->bypass, count);
        return count;
    }
    size_t kept = batch.positions ? count_repeats(counter, batch.words, batch.positions, count)
                                  : count_repeats(counter, batch.words, NULL, count);
    insert_candidates(counter, batch.words, kept);
    counter->seen += count;
    counter->hits += count - kept;
    if (counter->seen >= TRIAL_WORDS) {
        counter->bypass = counter->hits * WORDS_PER_HIT < counter->seen ? BYPASS_WORDS : 0;
        counter->total += counter->hits;
        counter->seen = counter->hits = 0;
    }
    return kept;
}

size_t repeat_counter_drain(struct repeat_counter *counter, struct records batch)
{
    size_t count = 0;
    for (; count < BATCH_MOST && counter->drained < counter->size; counter->drained++) {
        const struct counter_slot *slot = &counter->slots[counter->drained];
        record_set(batch, count,
                   (struct record){{slot->text, slot->size - 1U}, LAST_POSITION, slot->copies});
        count += slot->copies != 0;
    }
    return count;
}
