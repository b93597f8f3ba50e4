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
           word_head(word_from(word, size_min(level_offset(depth), word.size))) >> 16;
}

static struct word without_last_zeros(struct word word)
{
    while (word.size > 0 && word.text[word.size - 1] == 0)
        word.size--;
    return word;
}

/* What the levels see of a splitter. They pad all strings with zeros, so a splitter that ends in
 * zeros stands for the least key above that of its other bytes. */
struct rest {
    struct word word; /* without those */
    size_t reach;     /* its last level is the one that sees so many bytes */
    bool is_above;
    uint16_t tie; /* at the level before */
};

/* The next splitter, if any, may go on with zeros where this one ends in them. The key above must
 * then wait for the level that sees past those, or the keys would not ascend. */
static struct rest make_rest(struct word splitter, const struct rest *next)
{
    struct word word = without_last_zeros(splitter);
    bool is_above = word.size < splitter.size;
    struct rest rest = {word, word.size + is_above, .is_above = is_above};
    if (!is_above || !next || !word_starts_with(next->word, word))
        return rest;
    if (next->word.size == word.size)
        rest.reach = next->reach;
    else
        while (next->word.text[rest.reach - 1] == 0)
            rest.reach++;
    return rest;
}

static bool reaches_level(struct rest rest, size_t depth)
{
    return rest.reach > level_offset(depth);
}

static uint64_t level_key(size_t depth, struct rest rest)
{
    uint64_t key = depth == 0 ? word_head(rest.word) : deeper_key(depth, rest.word, rest.tie);
    return key + (rest.is_above && !reaches_level(rest, depth + 1));
}

/* A range holds the keys above the previous range, up to and including `last_key`. */
struct range {
    uint64_t last_key;
    uint16_t leaf;
};

/* Lists the ranges of the next level, and returns their number. A range ends just below each
 * splitter's key. If a splitter goes on past its key, that key is also a range of its own.
 * Splitters with equal keys form a tie, which is named by the index past its last splitter. */
static size_t list_ranges(const struct classifier *classifier, struct rest *rests,
                          struct range *ranges)
{
    size_t depth = classifier->depth;
    size_t count = 0;
    for (size_t first = 0, end; first < classifier->count; first = end) {
        end = first + 1;
        if (!reaches_level(rests[first], depth))
            continue;
        uint64_t key = level_key(depth, rests[first]);
        while (end < classifier->count && level_key(depth, rests[end]) == key)
            end++;
        if (key > 0)
            ranges[count++] = (struct range){key - 1, (uint16_t)first};
        if (reaches_level(rests[end - 1], depth + 1))
            ranges[count++] = (struct range){key, (uint16_t)(end | UNSETTLED)};
        for (size_t i = first; i < end; i++)
            rests[i].tie = (uint16_t)end;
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

bool classifier_open(struct job *job, struct classifier *classifier, const struct word *splitters,
                     size_t count)
{
    *classifier = (struct classifier){job->kernel, splitters, count,
                                      .shared = shared_by_all(splitters, count)};
    struct range *ranges = job_calloc(job, count + 1, 2 * sizeof *ranges + sizeof(struct rest));
    if (!ranges)
        return false;
    struct rest *rests = (struct rest *)(ranges + 2 * count + 1);
    for (size_t i = count; i-- > 0;)
        rests[i] = make_rest(word_from(splitters[i], classifier->shared),
                             i + 1 < count ? &rests[i + 1] : NULL);
    for (; classifier->depth < CLASSIFIER_LEVELS; classifier->depth++) {
        size_t range_count = list_ranges(classifier, rests, ranges);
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
}

/* `keys` and `leaves` have room for SEARCH_WIDTH more. */
static void search(const struct classifier *classifier, size_t depth, uint64_t *keys, size_t count,
                   uint16_t *leaves)
{
    memset(keys + count, 0, SEARCH_WIDTH * sizeof *keys);
    classifier->kernel->search(&classifier->levels[depth], keys, count, leaves);
}

/* In a sorted input, most batches lie within one range. Returns its leaf if so, or UNSETTLED. */
static uint16_t find_common_leaf(const struct forest *forest, const struct word *words,
                                 size_t count)
{
    uint64_t first = word_head(words[0]);
    if ((first ^ word_head(words[count - 1])) >> ROOT_SHIFT)
        return UNSETTLED;
    uint64_t least = first >> ROOT_SHIFT << ROOT_SHIFT;
    uint64_t most = least | UINT64_MAX >> (64 - ROOT_SHIFT);
    size_t node = forest->roots[first >> ROOT_SHIFT];
    for (unsigned step = forest->height; step > 0; step--) {
        uint64_t key = forest->keys[node];
        bool above = key < first;
        least = (above & (key >= least)) ? key + 1 : least;
        most = (!above & (key < most)) ? key : most;
        node = 2 * node + above;
    }
    if (forest->leaves[node] >= UNSETTLED || word_head(words[count - 1]) - least > most - least)
        return UNSETTLED;
#pragma GCC unroll 4
    for (const struct word *word = words; word < words + count; word++)
        if (word_head(*word) - least > most - least)
            return UNSETTLED;
    return forest->leaves[node];
}

static void fill_buckets(uint16_t *buckets, size_t count, uint16_t bucket)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        buckets[i] = bucket;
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
    uint16_t common = find_common_leaf(classifier->levels, words, count);
    if (common != UNSETTLED) {
        fill_buckets(buckets, count, common);
        return;
    }
    uint16_t open[BATCH_MOST];
    count = search_first(classifier, words, count, buckets, open);
    for (size_t depth = 1; count > 0 && depth < classifier->depth; depth++)
        count = search_deeper(classifier, depth, words, count, buckets, open);
    for (size_t i = 0; i < count; i++)
        buckets[open[i]] = search_whole(classifier, words[open[i]], buckets[open[i]]);
}

/* Strips the splitters' common prefix from each word. A word that lacks the prefix is below or
 * above all splitters. It is replaced by the empty word, and so gets the first bucket. */
static void skip_shared(const struct classifier *classifier, const struct word *words, size_t count,
                        struct word *rests)
{
    struct word prefix = {classifier->splitters->text, classifier->shared};
    for (size_t i = 0; i < count; i++) {
        struct word word = words[i];
        if (word_starts_with(word, prefix))
            rests[i] = word_from(word, prefix.size);
        else
            rests[i] = word_empty();
    }
}

/* Gives the last bucket to those of them that are above. */
static void place_unshared(const struct classifier *classifier, const struct word *words,
                           const struct word *rests, size_t count, uint16_t *buckets)
{
    for (size_t i = 0; i < count; i++)
        if (rests[i].size == 0 && words_order(words[i], classifier->splitters[0]) > 0)
            buckets[i] = (uint16_t)classifier->count;
}

/* A word that holds zeros may seem to be below a splitter that ends in them. */
static void pass_last_zeros(const struct classifier *classifier, const struct word *words,
                            size_t count, uint16_t *buckets)
{
    for (size_t i = 0; i < count; i++) {
        for (; buckets[i] < classifier->count; buckets[i]++) {
            struct word above = classifier->splitters[buckets[i]];
            if (above.text[above.size - 1] != 0 || words_order(words[i], above) < 0)
                break;
        }
    }
}

void classify(const struct classifier *classifier, const struct word *words, size_t count,
              bool has_zeros, uint16_t *buckets)
{
    if (classifier->count == 0 || count == 0) {
        fill_buckets(buckets, count, 0);
    } else if (classifier->shared == 0) {
        descend_levels(classifier, words, count, buckets);
    } else {
        struct word rests[BATCH_MOST];
        skip_shared(classifier, words, count, rests);
        descend_levels(classifier, rests, count, buckets);
        place_unshared(classifier, words, rests, count, buckets);
    }
    if (has_zeros)
        pass_last_zeros(classifier, words, count, buckets);
}
