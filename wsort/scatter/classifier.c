#include "scatter/classifier.h"

#include "kernel/sixteen.h"

/* Marks the bucket of a word that the next level must look at. */
enum { UNSETTLED = 0x8000 };

/* Returns the offset in a word of the bytes that the level compares. */
static size_t level_offset(size_t depth)
{
    return depth == 0 ? 0 : 2 + 6 * depth;
}

static inline uint64_t deeper_key(size_t depth, struct word word, uint16_t tied)
{
    return (uint64_t)tied << ROOT_SHIFT |
           word_head(word_from(word, size_min(2 + 6 * depth, word.size))) >> 16;
}

static uint64_t level_key(size_t depth, struct word word, uint16_t tied)
{
    return depth == 0 ? word_head(word) : deeper_key(depth, word, tied);
}

static struct word without_last_zeros(struct word word)
{
    while (word.size > 0 && word.text[word.size - 1] == 0)
        word.size--;
    return word;
}

/* A range holds the keys above the previous range, up to and including `last_key`. */
struct range {
    uint64_t last_key;
    uint16_t leaf;
};

/* Lists the ranges of the next level, and returns their number. A range ends just below each
 * splitter's key. If a splitter goes on past its key, that key is also a range of its own.
 * Splitters with equal keys form a tie, which is named by the index past its last splitter. `tied`
 * holds each splitter's tie at the previous level, and is updated to this one. */
static size_t list_ranges(const struct classifier *classifier, const struct word *rests,
                          uint16_t *tied, struct range *ranges)
{
    size_t depth = classifier->depth;
    size_t count = 0;
    for (size_t first = 0, end; first < classifier->count; first = end) {
        end = first + 1;
        if (rests[first].size <= level_offset(depth))
            continue;
        uint64_t key = level_key(depth, rests[first], tied[first]);
        while (end < classifier->count && level_key(depth, rests[end], tied[end]) == key)
            end++;
        if (key > 0)
            ranges[count++] = (struct range){key - 1, (uint16_t)first};
        if (rests[end - 1].size > level_offset(depth + 1))
            ranges[count++] = (struct range){key, (uint16_t)(end | UNSETTLED)};
        for (size_t i = first; i < end; i++)
            tied[i] = (uint16_t)end;
    }
    return count;
}

static size_t root_of(const struct range *range)
{
    return (size_t)(range->last_key >> ROOT_SHIFT);
}

/* Returns the end of as many ranges from `first` on as a tree has keys, or of fewer, so that no
 * root is divided. */
static size_t fill_tree(const struct range *ranges, size_t first, size_t count, unsigned height)
{
    size_t end = size_min(first + ((size_t)1 << height) - 1, count);
    while (end > first && end < count && root_of(&ranges[end]) == root_of(&ranges[end - 1]))
        end--;
    return end;
}

/* Returns 0 if trees of that height are too small. */
static size_t count_trees(const struct range *ranges, size_t count, unsigned height)
{
    size_t trees = 0;
    for (size_t first = 0, end; first < count; first = end, trees++)
        if ((end = fill_tree(ranges, first, count, height)) == first)
            return 0;
    return trees;
}

/* Lower trees would be so many that their numbers outgrow 16 bits. */
enum { LEAST_HEIGHT = 2 };

/* A range behind the `count` leads to the last bucket. No key's top bits reach `roots`. */
static bool build_forest(struct job *job, struct forest *forest, const struct range *ranges,
                         size_t count, size_t roots)
{
    size_t trees;
    for (forest->height = LEAST_HEIGHT; !(trees = count_trees(ranges, count, forest->height));)
        forest->height++;
    size_t width = (size_t)1 << forest->height;
    size_t nodes = trees * width;
    forest->keys = job_malloc(job, nodes * sizeof(uint64_t) + (nodes + roots) * sizeof(uint16_t));
    if (!forest->keys)
        return false;
    /* The roots are the nodes from `trees` on, so the leaves are those from `nodes` on. */
    forest->leaves = (uint16_t *)(forest->keys + nodes) - nodes;
    forest->roots = forest->leaves + 2 * nodes;
    for (size_t root = trees, first = 0, bits = 0; root < 2 * trees; root++) {
        size_t end = fill_tree(ranges, first, count, forest->height);
        for (size_t i = 0; i < width; i++) {
            size_t leaf = root * width + i;
            forest->leaves[leaf] = ranges[size_min(first + i, end)].leaf;
            if (i + 1 < width)
                forest->keys[(leaf + 1) >> (__builtin_ctzll(i + 1) + 1)] =
                    first + i < end ? ranges[first + i].last_key : UINT64_MAX;
        }
        for (size_t next = end < count ? root_of(&ranges[end - 1]) + 1 : roots; bits < next; bits++)
            forest->roots[bits] = (uint16_t)root;
        first = end;
    }
    return true;
}

/* Returns the length of the splitters' common prefix, short enough to leave each splitter a byte.
 * It returns 0 for a prefix shorter than a key, which is not worth a pass of its own. */
static size_t shared_by_all(const struct word *splitters, size_t count)
{
    struct word first = count > 0 ? without_last_zeros(splitters[0]) : word_empty();
    size_t shared = first.size > 0 ? common_prefix(first, splitters[count - 1], first.size - 1) : 0;
    return shared < sizeof(uint64_t) ? 0 : shared;
}

static bool note_padded_size(struct job *job, struct classifier *classifier, size_t splitter)
{
    if (!classifier->padded_sizes &&
        !(classifier->padded_sizes = job_calloc(job, classifier->count + 1, sizeof(size_t))))
        return false;
    classifier->padded_sizes[splitter + 1] = classifier->splitters[splitter].size;
    return true;
}

bool classifier_open(struct job *job, struct classifier *classifier, const struct word *splitters,
                     size_t count)
{
    *classifier = (struct classifier){job->kernel, splitters, count,
                                      .shared = shared_by_all(splitters, count)};
    struct range *ranges =
        job_calloc(job, count + 1, 2 * sizeof *ranges + sizeof(struct word) + sizeof(uint16_t));
    if (!ranges)
        return false;
    struct word *rests = (struct word *)(ranges + 2 * count + 1);
    uint16_t *tied = (uint16_t *)(rests + count);
    for (size_t i = 0; i < count; i++) {
        struct word trimmed = without_last_zeros(splitters[i]);
        if (trimmed.size < splitters[i].size && !note_padded_size(job, classifier, i))
            return false;
        rests[i] = word_from(trimmed, classifier->shared);
    }
    for (; classifier->depth < CLASSIFIER_LEVELS; classifier->depth++) {
        size_t range_count = list_ranges(classifier, rests, tied, ranges);
        if (range_count == 0)
            break;
        ranges[range_count] = (struct range){UINT64_MAX, (uint16_t)count};
        if (!build_forest(job, &classifier->levels[classifier->depth], ranges, range_count,
                          classifier->depth == 0 ? 1 << 16 : count + 1))
            return false;
    }
    job_free(job, ranges);
    return true;
}

void classifier_close(struct job *job, struct classifier *classifier)
{
    for (size_t depth = 0; depth < classifier->depth; depth++)
        job_free(job, classifier->levels[depth].keys);
    job_free(job, classifier->padded_sizes);
}

/* So many keys in one range, one after another, are a sign of a sorted input. */
enum { LONG_STREAK = 16 };

/* Gives the leaf of the first key to all that follow it in the same range. Returns their number. */
static size_t take_streak(const struct forest *forest, const uint64_t *keys, size_t count,
                          uint16_t *leaves)
{
    uint64_t least = *keys >> ROOT_SHIFT << ROOT_SHIFT;
    uint64_t most = least | UINT64_MAX >> (64 - ROOT_SHIFT);
    size_t node = forest->roots[*keys >> ROOT_SHIFT];
    for (unsigned step = forest->height; step > 0; step--) {
        uint64_t key = forest->keys[node];
        bool above = key < *keys;
        least = above & (key >= least) ? key + 1 : least;
        most = !above & (key < most) ? key : most;
        node = 2 * node + above;
    }
    uint16_t leaf = forest->leaves[node];
    size_t size = 0;
#pragma GCC unroll 4
    for (; size < count; size++) {
        if (keys[size] - least > most - least)
            break;
        leaves[size] = leaf;
    }
    return size;
}

/* `keys` and `leaves` have room for SEARCH_WIDTH more. */
static void search(const struct classifier *classifier, size_t depth, uint64_t *keys, size_t count,
                   uint16_t *leaves)
{
    const struct forest *forest = &classifier->levels[depth];
    size_t done = 0;
    for (size_t streak = count; streak >= LONG_STREAK && done < count; done += streak)
        streak = take_streak(forest, keys + done, count - done, leaves + done);
    memset(keys + count, 0, SEARCH_WIDTH * sizeof *keys);
    classifier->kernel->search(forest, keys + done, count - done, leaves + done);
}

/* Searches the first level, and lists the words whose bucket is still undecided. Returns their
 * number. Few are, so their marks are sought eight at a time. */
static size_t search_first(const struct classifier *classifier, const struct word *words,
                           size_t count, uint16_t *buckets, uint16_t *open)
{
    uint64_t keys[BATCH_MOST + SEARCH_WIDTH];
    uint16_t leaves[BATCH_MOST + 32];
    uint64_t *key = keys;
#pragma GCC unroll 8
    for (const struct word *word = words; word < words + count; word++)
        *key++ = word_head(*word);
    search(classifier, 0, keys, count, leaves);
    memset(leaves + count, 0, 32 * sizeof *leaves);
    memcpy(buckets, leaves, count * sizeof *leaves);

    const int high_byte = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    size_t listed = 0;
    for (size_t at = 0; at < count; at += 32) {
        uint64_t marks = 0;
#pragma GCC unroll 4
        for (size_t i = 0; i < 32; i += 8)
            marks |= (uint64_t)sixteen_bits(sixteen_load(leaves + at + i)) << 2 * i;
        for (marks &= (uint64_t)0x5555555555555555 << high_byte; marks; marks &= marks - 1) {
            size_t word = at + (unsigned)__builtin_ctzll(marks) / 2;
            buckets[word] %= UNSETTLED;
            open[listed++] = (uint16_t)word;
        }
    }
    return listed;
}

/* Searches a later level for the words that `open` lists, and leaves those there that remain
 * undecided. Returns their number. `buckets` holds the last bucket that each word can be in. */
static size_t search_deeper(const struct classifier *classifier, size_t depth,
                            const struct word *words, size_t count, uint16_t *buckets,
                            uint16_t *open)
{
    uint64_t keys[BATCH_MOST + SEARCH_WIDTH];
    uint16_t leaves[BATCH_MOST + SEARCH_WIDTH];
    for (size_t i = 0; i < count; i++)
        keys[i] = deeper_key(depth, words[open[i]], buckets[open[i]]);
    search(classifier, depth, keys, count, leaves);

    size_t still_open = 0;
    for (size_t i = 0; i < count; i++) {
        uint16_t word = open[i];
        uint16_t bucket = leaves[i] % UNSETTLED;
        /* A word above all the splitters of its tie has found the first range of the next tie. */
        buckets[word] = bucket < buckets[word] ? bucket : buckets[word];
        open[still_open] = word;
        still_open += leaves[i] >= UNSETTLED;
    }
    return still_open;
}

/* Finds the bucket of a word that is still tied after the last level, by a binary search over whole
 * splitters. The bucket is `last` at most. */
static uint16_t search_whole(const struct classifier *classifier, struct word word, uint16_t last)
{
    uint16_t first = 0;
    while (first < last) {
        uint16_t middle = (uint16_t)((first + last) / 2);
        if (words_compare(word_from(classifier->splitters[middle], classifier->shared), word) <= 0)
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
    count = search_first(classifier, words, count, buckets, open);
    for (size_t depth = 1; count > 0 && depth < classifier->depth; depth++)
        count = search_deeper(classifier, depth, words, count, buckets, open);
    for (size_t i = 0; i < count; i++)
        buckets[open[i]] = search_whole(classifier, words[open[i]], buckets[open[i]]);
}

/* Strips the splitters' common prefix from each word. A word that lacks the prefix is below or
 * above all splitters, so it is replaced by the empty word or by the last splitter. */
static void skip_shared(const struct classifier *classifier, const struct word *words, size_t count,
                        struct word *rests)
{
    size_t shared = classifier->shared;
    struct word last = classifier->splitters[classifier->count - 1];
    for (size_t i = 0; i < count; i++) {
        struct word word = words[i];
        size_t same = common_prefix(word, last, shared);
        if (same == shared)
            rests[i] = word_from(word, shared);
        else if (same < word.size &&
                 (unsigned char)word.text[same] > (unsigned char)last.text[same])
            rests[i] = word_from(last, shared);
        else
            rests[i] = word_empty();
    }
}

/* Moves each word below the splitters that it only equals when it is padded. */
static void undo_padding(const struct classifier *classifier, const struct word *words,
                         size_t count, uint16_t *buckets)
{
    const size_t *padded_sizes = classifier->padded_sizes;
    for (size_t i = 0; i < count; i++)
        while (words[i].size < padded_sizes[buckets[i]] &&
               common_prefix(words[i], classifier->splitters[buckets[i] - 1], SIZE_MAX) ==
                   words[i].size)
            buckets[i]--;
}

void classify(const struct classifier *classifier, const struct word *words, size_t count,
              uint16_t *buckets)
{
    if (classifier->depth == 0) {
        for (size_t i = 0; i < count; i++)
            buckets[i] = (uint16_t)classifier->count;
    } else if (classifier->shared == 0) {
        descend_levels(classifier, words, count, buckets);
    } else {
        struct word rests[BATCH_MOST];
        skip_shared(classifier, words, count, rests);
        descend_levels(classifier, rests, count, buckets);
    }
    if (classifier->padded_sizes)
        undo_padding(classifier, words, count, buckets);
}
