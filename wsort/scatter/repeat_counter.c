#include "scatter/repeat_counter.h"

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

/* The text and the size of a slot. A load that took in its copies too would stall behind their last
 * change. */
struct slot_key {
    uint64_t head;
    uint32_t tail;
};

static inline struct slot_key load_key(const void *from)
{
    struct slot_key key;
    memcpy(&key.head, from, sizeof key.head);
    memcpy(&key.tail, (const char *)from + sizeof key.head, sizeof key.tail);
    return key;
}

/* A longer word gets a size that no slot has. */
static inline struct slot_key key_for(struct word word)
{
    __extension__ static const struct counter_slot masks[SIZE_ROWS] = {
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
    struct slot_key mask = load_key(&masks[size_row(word.size)]);
    struct slot_key size = load_key(&(struct counter_slot){.size = 0xff});
    struct slot_key text = load_key(word.text);
    return (struct slot_key){text.head & mask.head, (text.tail | size.tail) & mask.tail};
}

/* Returns the slot's offset in bytes. `last` is that of the last slot. */
static inline size_t hash(struct slot_key key, size_t last)
{
    return (size_t)((key.head + key.tail) * 0x9e3779b97f4a7c15 >> 44) & last;
}

/* Hits and misses come in no order that a processor could predict, so nothing here branches.
 * Hashing is a pass of its own, so that the slots are fetched from the L2 cache meanwhile. */
static inline __attribute__((always_inline)) size_t
count_repeats(const struct repeat_counter *counter, struct word *words, uint64_t *positions,
              size_t count)
{
    char *const slots = (char *)counter->slots;
    const size_t last = (counter->size - 1) * sizeof *counter->slots;
    struct probe {
        uint64_t head;
        uint32_t tail, offset;
    } probes[BATCH_MOST];
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        struct slot_key key = key_for(words[i]);
        size_t offset = hash(key, last);
        probes[i] = (struct probe){key.head, key.tail, (uint32_t)offset};
        __builtin_prefetch(slots + offset, 1);
    }
    struct word *kept = words;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        struct counter_slot *slot = (struct counter_slot *)(slots + probes[i].offset);
        struct slot_key held = load_key(slot);
        uint64_t differences = (held.head ^ probes[i].head) | (held.tail ^ probes[i].tail);
        size_t missed = -(size_t)(differences != 0);
        slot->copies += (uint32_t)missed + 1;
        if (positions)
            positions[kept - words] = positions[i];
        memmove(kept, &words[i], sizeof *kept);
        kept = (struct word *)((char *)kept + (missed & sizeof *kept));
    }
    return (size_t)(kept - words);
}

/* Inserts some of the words that missed, into slots that have not had a hit yet. */
static void insert_candidates(const struct repeat_counter *counter, const struct word *words,
                              size_t count)
{
    char *const slots = (char *)counter->slots;
    const size_t last = (counter->size - 1) * sizeof *counter->slots;
    for (size_t i = 0; i < count; i += MISSES_PER_INSERTION) {
        struct slot_key key = key_for(words[i]);
        struct counter_slot *slot = (struct counter_slot *)(slots + hash(key, last));
        struct counter_slot spare;
        struct counter_slot *const places[] = {&spare, slot};
        char *place = (char *)places[(slot->copies == 0) & (words[i].size <= LONGEST_COUNTED)];
        memcpy(place, &key.head, sizeof key.head);
        memcpy(place + sizeof key.head, &key.tail, sizeof key.tail);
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
