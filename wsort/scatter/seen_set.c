#include "scatter/seen_set.h"

#include "order/key.h"
#include "order/scan.h"

/* The set is full when half of its slots are taken, or its text is. The largest set stays in the
 * L3 cache, and its offsets fit their bits. */
enum { FEWEST_SLOTS = 1024, MOST_SLOTS = 1 << 19, TEXT_PER_SLOT = 12, OFFSET_BITS = 24 };

#define OFFSET_MASK (((uint32_t)1 << OFFSET_BITS) - 1)

/* Colliding lines pass after so many slots, so that no input can make the set slow. */
enum { MOST_PROBES = 8 };

/* A miss costs about a quarter of what a hit saves. So if the set fills up with fewer hits than
 * that, it is bypassed for so long that only 1 word in 32 is looked up. */
enum { MISSES_PER_HIT = 4, BYPASSED_PER_MISS = 31 };

/* A longer line would crowd out too many others. The least set has room for it. */
enum { LONGEST_KEPT = 4096 };

static void clear(struct seen_set *set)
{
    memset(set->slots, 0, set->size * sizeof *set->slots);
    set->used = 1; /* so that no slot in use is 0 */
    set->lines = set->hits = 0;
}

bool seen_set_open(struct job *job, struct seen_set *set, uint64_t bytes, size_t memory)
{
    size_t affordable = memory / (sizeof *set->slots + TEXT_PER_SLOT);
    size_t size =
        size_floor2(size_clamp(size_clamp(bytes / 32, 0, affordable), FEWEST_SLOTS, MOST_SLOTS));
    *set = (struct seen_set){
        .options = job->options,
        .slots = job_malloc(job, size * sizeof *set->slots),
        .size = size,
        .text = job_malloc(job, size * TEXT_PER_SLOT + SLACK),
    };
    if (!set->slots || !set->text)
        return false;
    clear(set);
    return true;
}

void seen_set_close(struct job *job, struct seen_set *set)
{
    job_free(job, set->slots);
    job_free(job, set->text);
}

/* A line's first bytes, padded with zeros. Most words fit, and need no loop over their length. */
struct head {
    uint64_t low, high;
};

static struct head head_of(const char *text, size_t size)
{
    static const uint64_t ones_then_zeros[4] = {UINT64_MAX, UINT64_MAX};
    struct head head;
    struct head within;
    memcpy(&head, text, sizeof head);
    memcpy(&within, (const char *)ones_then_zeros + sizeof head - size_min(size, sizeof head),
           sizeof within);
    return (struct head){head.low & within.low, head.high & within.high};
}

static uint64_t mix(uint64_t hash, uint64_t bytes)
{
    hash = (hash ^ bytes) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 32;
}

static uint32_t hash_of(struct word line)
{
    struct head head = head_of(line.text, line.size);
    uint64_t hash = mix(mix(0, head.low), head.high);
    for (size_t at = sizeof head; at < line.size; at += 8)
        hash += mix(at * 0x2545f4914f6cdd1d, load_little(line.text + size_min(at, line.size - 8)));
    return (uint32_t)(mix(hash, 0) >> 32);
}

static bool is_at(const struct seen_set *set, size_t offset, struct word line)
{
    const char *text = set->text + offset;
    struct head held = head_of(text, line.size);
    struct head head = head_of(line.text, line.size);
    return ((held.low ^ head.low) | (held.high ^ head.high)) == 0 &&
           (line.size <= sizeof head ||
            (offset + line.size <= set->used && memcmp(text, line.text, line.size) == 0));
}

/* Returns whether the line is in the set. If not, adds it where there is room. */
static bool find_or_add(struct seen_set *set, struct word line, uint32_t hash)
{
    uint32_t tag = hash & ~OFFSET_MASK;
    for (size_t probe = 0; probe < MOST_PROBES; probe++) {
        uint32_t *slot = &set->slots[(hash + probe) & (set->size - 1)];
        if (*slot == 0) {
            if (line.size > size_min(LONGEST_KEPT, set->size * TEXT_PER_SLOT - set->used))
                return false;
            *slot = tag | (uint32_t)set->used;
            word_copy(set->text + set->used, line);
            set->used += line.size;
            set->lines++;
            return false;
        }
        if ((*slot & ~OFFSET_MASK) == tag && is_at(set, *slot & OFFSET_MASK, line))
            return true;
    }
    return false;
}

static void clear_if_full(struct seen_set *set)
{
    if (set->lines < set->size / 2 && set->used + LONGEST_KEPT < set->size * TEXT_PER_SLOT)
        return;
    set->bypass = set->hits * MISSES_PER_HIT < set->lines ? BYPASSED_PER_MISS * set->lines : 0;
    clear(set);
}

/* The slots and then their lines are prefetched, each in a pass of its own. */
size_t seen_set_filter(struct seen_set *set, struct word *words, size_t count)
{
    if (set->bypass > 0 || set->size == 0) {
        set->bypass -= size_min(set->bypass, count);
        return count;
    }
    struct seen_set own = *set; /* a copy stays in registers across the stores */
    bool keyed = has_keys(own.options);
    struct word lines[BATCH_MOST];
    uint32_t hashes[BATCH_MOST];
    for (size_t i = 0; i < count; i++) {
        lines[i] = keyed ? key_strip(own.options, words[i]) : words[i];
        hashes[i] = hash_of(lines[i]);
        __builtin_prefetch(&own.slots[hashes[i] & (own.size - 1)]);
    }
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(own.text + (own.slots[hashes[i] & (own.size - 1)] & OFFSET_MASK));
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!find_or_add(&own, lines[i], hashes[i]))
            words[kept++] = words[i];
    own.hits += count - kept;
    *set = own;
    clear_if_full(set);
    return kept;
}
