#include "scatter/tally.h"

#include "size.h"

/* A miss costs about an eighth of what a hit saves. Failed trials then take 1 word in 32. */
enum { TRIAL_WORDS = 16384, WORDS_PER_HIT = 8, REST_WORDS = 31 * TRIAL_WORDS };

enum { TEXT_SIZE = sizeof(((struct counted *)0)->text) };

bool tally_open(struct job *job, struct tally *tally, size_t size)
{
    /* The extra slots are the slack behind the last word. */
    size_t extra = SLACK / sizeof(struct counted) + 1;
    *tally = (struct tally){.size = size};
    return size == 0 || (tally->slots = job_calloc(job, size + extra, sizeof(struct counted)));
}

void tally_close(struct job *job, struct tally *tally)
{
    job_free(job, tally->slots);
}

static uint64_t load(const void *from)
{
    uint64_t bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

/* Hits and misses come in no order that a processor could predict, so nothing here branches. */
static size_t count_repeats(struct tally *tally, struct word *words, size_t count)
{
    static const uint64_t ones_then_zeros[4] = {UINT64_MAX, UINT64_MAX, 0, 0};
    struct counted *slots = tally->slots;
    size_t mask = tally->size - 1;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        struct word word = words[i];
        const char *within =
            (const char *)ones_then_zeros + TEXT_SIZE - size_min(word.size, TEXT_SIZE);
        uint64_t head = load(word.text) & load(within);
        uint64_t tail = load(word.text + 8) & load(within + 8);
        uint64_t hash = (head ^ head >> 29 ^ tail * 5) * 0x9e3779b97f4a7c15;
        struct counted *slot = &slots[hash >> 48 & mask];

        uint64_t head_change = load(slot->text) ^ head;
        uint64_t tail_change = load(slot->text + 8) ^ tail;
        bool hit = (head_change | tail_change | (word.size - 1) / TEXT_SIZE) == 0;
        uint64_t taken = -(uint64_t)(slot->copies != 0);
        head ^= head_change & taken;
        tail ^= tail_change & taken;
        memcpy(slot->text, &head, 8);
        memcpy(slot->text + 8, &tail, 8);
        slot->copies += hit;
        words[kept] = word;
        kept += !hit;
    }
    return kept;
}

size_t tally_filter(struct tally *tally, struct word *words, size_t count)
{
    if (tally->rest > 0 || tally->size == 0) {
        tally->rest -= size_min(tally->rest, count);
        return count;
    }
    size_t kept = count_repeats(tally, words, count);
    tally->seen += count;
    tally->hits += count - kept;
    if (tally->seen >= TRIAL_WORDS) {
        tally->rest = tally->hits * WORDS_PER_HIT < tally->seen ? REST_WORDS : 0;
        tally->seen = tally->hits = 0;
    }
    return kept;
}

size_t tally_drain(struct tally *tally, struct word *words, size_t most)
{
    size_t count = 0;
    for (; count < most && tally->drained < tally->size; tally->drained++) {
        const struct counted *slot = &tally->slots[tally->drained];
        words[count] = (struct word){(const char *)slot, sizeof *slot};
        count += slot->copies != 0;
    }
    return count;
}
