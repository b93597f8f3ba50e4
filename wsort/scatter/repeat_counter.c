#include "scatter/repeat_counter.h"

#include "base/size.h"
#include "order/scan.h"

/* A miss costs about an eighth of what a hit saves. So if fewer than one word in eight hits during
 * a trial, the table is bypassed for so long that only 1 word in 32 is looked up. */
enum { TRIAL_WORDS = 16384, WORDS_PER_HIT = 8, BYPASS_WORDS = 31 * TRIAL_WORDS };

/* Counting stops for good after this many hits, well before a slot's count could wrap. */
#define MOST_HITS (UINT32_MAX - 2 * TRIAL_WORDS)

/* Inserting only some of the missed words saves time, and favours the frequent ones. */
enum { MISSES_PER_INSERTION = 4 };

enum { TEXT_SIZE = sizeof(((struct counted *)0)->text) };

bool repeat_counter_open(struct job *job, struct repeat_counter *counter, size_t size)
{
    /* The extra slots are the slack behind the last word. */
    size_t extra = SLACK / sizeof(struct counted);
    *counter = (struct repeat_counter){.size = size};
    return size == 0 || (counter->slots = job_calloc(job, size + extra, sizeof(struct counted)));
}

void repeat_counter_close(struct job *job, struct repeat_counter *counter)
{
    job_free(job, counter->slots);
}

/* A word's first TEXT_SIZE bytes, padded with zeros. */
struct text {
    uint64_t head;
    uint32_t tail;
};

static struct text load_text(const char *from)
{
    struct text text;
    memcpy(&text.head, from, sizeof text.head);
    memcpy(&text.tail, from + sizeof text.head, sizeof text.tail);
    return text;
}

static struct text padded_text(struct word word)
{
    static const uint32_t ones_then_zeros[6] = {UINT32_MAX, UINT32_MAX, UINT32_MAX};
    struct text within =
        load_text((const char *)ones_then_zeros + TEXT_SIZE - size_min(word.size, TEXT_SIZE));
    struct text text = load_text(word.text);
    return (struct text){text.head & within.head, text.tail & within.tail};
}

static size_t hash(struct text text)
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
    const struct counted *slots = counter->slots;
    size_t mask = counter->size - 1;
    for (size_t i = 0; i < count; i++) {
        struct text text = padded_text(words[i]);
        probes[i] = (struct probe){text.head, text.tail, (uint32_t)(hash(text) & mask)};
        __builtin_prefetch(&slots[probes[i].slot], 1);
    }
}

/* Hits and misses come in no order that a processor could predict, so nothing here branches. A
 * longer word cannot hit, for every slot's text has a 0 in it. */
static size_t count_repeats(struct repeat_counter *counter, struct word *words, size_t count)
{
    struct probe probes[BATCH_MOST];
    make_probes(counter, words, count, probes);
    struct counted *slots = counter->slots;
    struct word *kept = words;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        struct counted *slot = &slots[probes[i].slot];
        struct text held = load_text(slot->text);
        bool hit = ((held.head ^ probes[i].head) | (held.tail ^ probes[i].tail)) == 0;
        slot->copies += hit;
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
        struct text text = padded_text(words[i]);
        struct counted *slot = &counter->slots[hash(text) & (counter->size - 1)];
        struct counted spare;
        bool vacant = (slot->copies == 0) & (words[i].size <= TEXT_SIZE);
        slot = vacant ? slot : &spare;
        memcpy(slot->text, &text.head, sizeof text.head);
        memcpy(slot->text + sizeof text.head, &text.tail, sizeof text.tail);
    }
}

size_t repeat_counter_filter(struct repeat_counter *counter, struct word *words, size_t count)
{
    if (counter->bypass > 0 || counter->size == 0 || counter->total > MOST_HITS) {
        counter->bypass -= size_min(counter->bypass, count);
        return count;
    }
    size_t kept = count_repeats(counter, words, count);
    insert_candidates(counter, words, kept);
    counter->seen += count;
    counter->hits += count - kept;
    if (counter->seen >= TRIAL_WORDS) {
        counter->bypass = counter->hits * WORDS_PER_HIT < counter->seen ? BYPASS_WORDS : 0;
        counter->total += counter->hits;
        counter->seen = counter->hits = 0;
    }
    return kept;
}

size_t repeat_counter_drain(struct repeat_counter *counter, struct word *words, size_t most)
{
    size_t count = 0;
    for (; count < most && counter->drained < counter->size; counter->drained++) {
        const struct counted *slot = &counter->slots[counter->drained];
        words[count] = (struct word){(const char *)slot, sizeof *slot};
        count += slot->copies != 0;
    }
    return count;
}
