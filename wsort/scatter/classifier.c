#include "scatter/classifier.h"

#include "base/size.h"
#include "order/scan.h"

/* Marks the bucket of a word that the next level must look at. */
enum { UNSETTLED = 0x8000 };

/* Returns the offset in a word of the bytes that the level compares. */
static size_t level_offset(size_t depth)
{
    return depth == 0 ? 0 : 2 + 6 * depth;
}

static uint64_t level_key(size_t depth, const char *text, uint16_t tied)
{
    uint64_t key = word_key(text);
    return depth == 0 ? key : (uint64_t)tied << 48 | key >> 16;
}

/* A range holds the keys above the previous range, up to and including `last_key`. */
struct range {
    uint64_t last_key;
    uint16_t leaf; /* see struct level */
};

/* Returns the splitter's key at this level, or 0 if the splitter ends before the level. */
static uint64_t splitter_key(struct word splitter, size_t depth, uint16_t tied)
{
    if (splitter.size - 1 <= level_offset(depth))
        return 0;
    char padded[8] = {0};
    memcpy(padded, splitter.text + level_offset(depth),
           size_min(splitter.size - level_offset(depth), sizeof padded));
    return level_key(depth, padded, tied);
}

/* Lists the ranges of the next level, and returns their number. A range ends just below each
 * splitter's key. If a splitter goes on past its key, that key is also a range of its own.
 * Splitters with equal keys form a tie, which is named by the index past its last splitter. `tied`
 * holds each splitter's tie at the previous level, and is updated to this one. */
static size_t list_ranges(const struct classifier *classifier, uint16_t *tied, struct range *ranges)
{
    const struct splitters *splitters = &classifier->splitters;
    size_t depth = classifier->depth;
    size_t count = 0;
    for (size_t first = 0, end; first < splitters->count; first = end) {
        const struct word *words = splitters->words;
        size_t shared = classifier->shared;
        uint64_t key = splitter_key(word_from(words[first], shared), depth, tied[first]);
        end = first + 1;
        if (key == 0)
            continue;
        while (end < splitters->count &&
               splitter_key(word_from(words[end], shared), depth, tied[end]) == key)
            end++;
        ranges[count++] = (struct range){key - 1, (uint16_t)first};
        if (words[end - 1].size - 1 > shared + level_offset(depth + 1))
            ranges[count++] = (struct range){key, (uint16_t)(end | UNSETTLED)};
        for (size_t i = first; i < end; i++)
            tied[i] = (uint16_t)end;
    }
    return count;
}

/* Pads the ranges to a power of two with ones that lead to the last bucket. */
static bool build_tree(struct job *job, struct level *level, const struct range *ranges,
                       size_t count, uint16_t last)
{
    while ((size_t)1 << level->height <= count)
        level->height++;
    size_t width = (size_t)1 << level->height;
    level->tree = job_malloc(job, width * (sizeof *level->tree + sizeof *level->leaves));
    if (!level->tree)
        return false;
    level->leaves = (uint16_t *)(level->tree + width);
    for (size_t i = 1; i <= width; i++) {
        struct range range = i <= count ? ranges[i - 1] : (struct range){UINT64_MAX, last};
        level->leaves[i - 1] = range.leaf;
        if (i < width)
            level->tree[(width + i) >> (__builtin_ctzll(i) + 1)] = range.last_key;
    }
    return true;
}

/* Returns the length of the splitters' common prefix, short enough to leave each splitter a byte.
 * It returns 0 for a prefix shorter than a key, which is not worth a pass of its own. */
static size_t shared_by_all(const struct splitters *splitters)
{
    if (splitters->count == 0)
        return 0;
    struct word first = splitters->words[0];
    size_t shared =
        common_prefix(first.text, splitters->words[splitters->count - 1].text, first.size - 2);
    return shared < sizeof(uint64_t) ? 0 : shared;
}

bool classifier_open(struct job *job, struct classifier *classifier, struct splitters splitters)
{
    *classifier = (struct classifier){
        .kernel = job->kernel, .splitters = splitters, .shared = shared_by_all(&splitters)};
    struct range *ranges =
        job_calloc(job, splitters.count + 1, 2 * sizeof *ranges + sizeof(uint16_t));
    if (!ranges)
        return false;
    uint16_t *tied = (uint16_t *)(ranges + 2 * splitters.count);
    for (; classifier->depth < CLASSIFIER_LEVELS; classifier->depth++) {
        size_t count = list_ranges(classifier, tied, ranges);
        if (count == 0)
            break;
        if (!build_tree(job, &classifier->levels[classifier->depth], ranges, count,
                        (uint16_t)splitters.count))
            return false;
    }
    job_free(job, ranges);
    return true;
}

void classifier_close(struct job *job, struct classifier *classifier)
{
    for (size_t depth = 0; depth < classifier->depth; depth++)
        job_free(job, classifier->levels[depth].tree);
    job_free(job, classifier->splitters.words);
}

/* Searches one level's tree. `buckets` holds the last bucket that each word can be in. Past the
 * first level, `open` lists the words whose bucket is still undecided. On return it lists those
 * that remain so, and the result is their number. */
static inline __attribute__((always_inline)) size_t narrow(const struct classifier *classifier,
                                                           size_t depth, const struct word *words,
                                                           uint16_t *buckets, uint16_t *open,
                                                           size_t count)
{
    const struct level level = classifier->levels[depth];
    uint64_t keys[BATCH_MOST + SEARCH_WIDTH];
    uint16_t ranks[BATCH_MOST + SEARCH_WIDTH];
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        size_t word = depth == 0 ? i : open[i];
        keys[i] = level_key(depth, words[word].text + level_offset(depth),
                            depth == 0 ? 0 : buckets[word]);
    }
    memset(keys + count, 0, SEARCH_WIDTH * sizeof *keys);
    classifier->kernel->search(level.tree, level.height, keys, count, ranks);

    size_t still_open = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        size_t word = depth == 0 ? i : open[i];
        size_t found = level.leaves[ranks[i]];
        uint16_t bucket = (uint16_t)(found % UNSETTLED);
        /* A word above all the splitters of its tie has found the first range of the next tie. */
        buckets[word] = depth == 0 || bucket < buckets[word] ? bucket : buckets[word];
        open[still_open] = (uint16_t)word;
        still_open += found >= UNSETTLED;
    }
    return still_open;
}

/* Finds the bucket of a word that is still tied after the last level, by a binary search over whole
 * splitters. The bucket is `last` at most. */
static uint16_t search_whole(const struct classifier *classifier, const char *text, uint16_t last)
{
    uint16_t first = 0;
    while (first < last) {
        uint16_t middle = (uint16_t)((first + last) / 2);
        if (strcmp(classifier->splitters.words[middle].text + classifier->shared, text) <= 0)
            first = (uint16_t)(middle + 1);
        else
            last = middle;
    }
    return first;
}

static void descend_levels(const struct classifier *classifier, const struct word *words,
                           size_t count, uint16_t *buckets)
{
    uint16_t open[BATCH_MOST];
    count = narrow(classifier, 0, words, buckets, open, count);
    for (size_t depth = 1; count > 0 && depth < classifier->depth; depth++)
        count = narrow(classifier, depth, words, buckets, open, count);
    for (size_t i = 0; i < count; i++)
        buckets[open[i]] = search_whole(classifier, words[open[i]].text, buckets[open[i]]);
}

/* Strips the splitters' common prefix from each word. A word that lacks the prefix is below or
 * above all splitters, so it is replaced by the empty word or by the last splitter. */
static void skip_shared(const struct classifier *classifier, const struct word *words, size_t count,
                        struct word *rests)
{
    size_t shared = classifier->shared;
    struct word last = classifier->splitters.words[classifier->splitters.count - 1];
    for (size_t i = 0; i < count; i++) {
        int order = strncmp(words[i].text, last.text, shared);
        rests[i] = order < 0 ? word_empty() : word_from(order == 0 ? words[i] : last, shared);
    }
}

void classify(const struct classifier *classifier, const struct word *words, size_t count,
              uint16_t *buckets)
{
    if (classifier->depth == 0) {
        memset(buckets, 0, count * sizeof *buckets);
    } else if (classifier->shared == 0) {
        descend_levels(classifier, words, count, buckets);
    } else {
        struct word rests[BATCH_MOST];
        skip_shared(classifier, words, count, rests);
        descend_levels(classifier, rests, count, buckets);
    }
}
