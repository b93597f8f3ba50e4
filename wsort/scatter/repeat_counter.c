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

/* The text and the size of a slot. */
struct slot_key {
    uint64_t head;
    uint32_t tail;
};

static struct slot_key load_text(const void *from)
{
    struct slot_key text;
    memcpy(&text.head, from, sizeof text.head);
    memcpy(&text.tail, (const char *)from + sizeof text.head, sizeof text.tail);
    return text;
}

/* A longer word gets a size that no slot has. */
static struct slot_key padded_text(struct word word)
{
    static const struct counter_slot masks[] = {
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
        {.size = 13},
    };
    struct slot_key within = load_text(&masks[size_min(word.size, LONGEST_COUNTED + 1)]);
    struct slot_key size = load_text(&(struct counter_slot){.size = 0xff});
    struct slot_key text = load_text(word.text);
    return (struct slot_key){text.head & within.head, (text.tail | size.tail) & within.tail};
}

static size_t hash(struct slot_key text)
{
    return (size_t)((text.head + text.tail * (uint64_t)0x2545f491) * 0x9e3779b97f4a7c15 >> 49);
}

/* A word as the table sees it. */
struct probe {
    uint64_t head;
    uint32_t tail;
    uint32_t slot;
};

/* Hashing is a pass of its own, so that the slots are prefetched from the L2 cache meanwhile. */
static void make_probes(const struct repeat_counter *counter, const struct word *words,
                        size_t count, struct probe *probes)
{
    const struct counter_slot *slots = counter->slots;
    size_t mask = counter->size - 1;
    for (size_t i = 0; i < count; i++) {
        struct slot_key text = padded_text(words[i]);
        probes[i] = (struct probe){text.head, text.tail, (uint32_t)(hash(text) & mask)};
        __builtin_prefetch(&slots[probes[i].slot], 1);
    }
}

/* Hits and misses come in no order that a processor could predict, so nothing here branches. */
static size_t count_repeats(struct repeat_counter *counter, struct records batch, size_t count)
{
    struct word *words = batch.words;
    struct probe probes[BATCH_MOST];
    make_probes(counter, words, count, probes);
    struct counter_slot *slots = counter->slots;
    struct word *kept = words;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        struct counter_slot *slot = &slots[probes[i].slot];
        struct slot_key held = load_text(slot);
        bool hit = ((held.head ^ probes[i].head) | (held.tail ^ probes[i].tail)) == 0;
        slot->copies += hit;
        if (batch.positions)
            batch.positions[kept - words] = batch.positions[i];
        *kept = words[i];
        kept += !hit;
    }
    return (size_t)(kept - words);
}

/* Inserts some of the words that missed, into slots that have not had a hit yet. */
static void insert_candidates(struct repeat_counter *counter, const struct word *words,
                              size_t count)
{
    for (size_t i = 0; i < count; i += MISSES_PER_INSERTION) {
        struct slot_key text = padded_text(words[i]);
        struct counter_slot *slot = &counter->slots[hash(text) & (counter->size - 1)];
        struct counter_slot spare;
        bool vacant = (slot->copies == 0) & (words[i].size <= LONGEST_COUNTED);
        slot = vacant ? slot : &spare;
        memcpy(slot, &text.head, sizeof text.head);
        memcpy((char *)slot + sizeof text.head, &text.tail, sizeof text.tail);
    }
}

size_t repeat_counter_filter(struct repeat_counter *counter, struct records batch, size_t count)
{
    if (counter->bypass > 0 || counter->size == 0 || counter->total > MOST_HITS) {
        counter->bypass -= size_min(counter->bypass, count);
        return count;
    }
    size_t kept = count_repeats(counter, batch, count);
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
