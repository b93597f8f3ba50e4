#include "order/key.h"

#include "base/message.h"
#include "base/size.h"
#include "order/collation.h"
#include "order/random.h"
#include "order/weight_table.h"

enum { POSITION_BYTES = SIZE_DIGITS };

/* Hints are cut here, which covers some hundred letters. */
enum { LONGEST_HINT = 256 };

static bool last_resort_decides(const struct options *options)
{
    return !options->stable && !options->unique;
}

static void add_whole_line_key(struct options *options, unsigned flags)
{
    options->keys[options->key_count++] =
        whole_line_key(flags | (options->reverse ? KEY_REVERSE : 0));
}

/* Returns the index of the first key that is collated, or the number of keys if none is. */
static size_t first_collated(const struct options *options)
{
    size_t index = 0;
    while (index < options->key_count && !is_collated(options, &options->keys[index]))
        index++;
    return index;
}

bool keys_prepare(struct options *options)
{
    if (!has_keys(options))
        return true;
    const struct alphabet *alphabet = options->alphabet = alphabet_load(options);
    if (options->key_count == 0 && options->fold &&
        (alphabet->collates || !alphabet->folds_only_ascii))
        add_whole_line_key(options, KEY_FOLD);
    /* The word behind the MARK is compared by its bytes, so a collated last resort is a key. */
    options->collates_last_resort =
        alphabet->collates && options->key_count > 0 && last_resort_decides(options);
    if (options->collates_last_resort || (alphabet->collates && options->key_count == 0))
        add_whole_line_key(options, 0);
    options->collate = first_collated(options) < options->key_count;
    options->hints = options->action == SORT && first_collated(options) + 1 < options->key_count;
    if (options->collate)
        weight_table_load();
    /* Lines with equal keys must share a collation group, for an exclusion to come first. */
    if (options->without_count > 0 && options->collates_last_resort &&
        first_collated(options) == options->key_count - 1) {
        message("--without", 0, "with --collate and keys that are not text, it needs -s or -u");
        return false;
    }
    return random_prepare(options);
}

size_t keys_growth(const struct options *options)
{
    if (options->key_count == 0)
        return options->fold ? 2 : 1;
    size_t growth = 2; /* the word, and a filtered or decoded copy of a field */
    for (size_t i = 0; i < options->key_count; i++)
        growth += part_growth(options, &options->keys[i]);
    return growth;
}

struct keys keys_start(struct job *job)
{
    struct buffer small = {job, .usual = 4 * KIB};
    return (struct keys){
        .batch.buffer = {job, .usual = 32 * KIB}, .pair.buffer = small, .fields = {small, small}};
}

void keys_share_growth_lock(struct keys *keys, pthread_mutex_t *growth_lock)
{
    keys->batch.buffer.usual = 512 * KIB; /* so that only long lines wait */
    keys->batch.buffer.growth_lock = growth_lock;
}

void keys_free(struct keys *keys)
{
    buffer_free(&keys->batch.buffer);
    buffer_free(&keys->pair.buffer);
    buffer_free(&keys->fields[0]);
    buffer_free(&keys->fields[1]);
}

/* ---- Deriving */

/* Folding frees the lower-case values, so all below them move up by one and the closing 0 becomes
 * the MARK. A vector comparison gives -1 where it holds. */
static bool put_folded(struct key_text *batch, struct word word)
{
    unsigned char *to = key_text_room(batch, word.size);
    if (!to)
        return false;
    for (size_t at = 0; at < word.size; at += sizeof(sixteen)) {
        sixteen bytes = *(const sixteen *)(word.text + at);
        bytes -= (sixteen)((bytes >= 'a') & (bytes <= 'z')) & ('a' - 'A');
        *(sixteen *)(to + at) = bytes - (sixteen)(bytes < 'a');
    }
    key_text_advance(batch, to + word.size);
    return true;
}

static bool put_mark(struct key_text *batch)
{
    unsigned char *to = key_text_room(batch, 1);
    if (!to)
        return false;
    *to = MARK;
    key_text_advance(batch, to + 1);
    return true;
}

static bool put_hint(struct keys *keys, const struct options *options, struct word word)
{
    struct key_text *batch = &keys->batch;
    size_t limit = batch->used + LONGEST_HINT;
    for (size_t i = first_collated(options) + 1; i < options->key_count && batch->used < limit; i++)
        if (!part_append(batch, keys->fields, &options->keys[i], word))
            return false;
    batch->used = size_min(batch->used, limit);
    return put_mark(batch);
}

/* The key ends with the first part that is collated. That one is not exact, so later ones could put
 * words in the wrong order. */
static bool put_parts(struct keys *keys, const struct options *options, struct word word)
{
    for (size_t i = 0; i < options->key_count; i++) {
        const struct sort_key *key = &options->keys[i];
        if (!part_append(&keys->batch, keys->fields, key, word))
            return false;
        if (is_collated(options, key))
            break;
    }
    return put_mark(&keys->batch) && (!options->hints || put_hint(keys, options, word));
}

/* -r reverses the output but not the order of equal words, so it inverts their positions. */
static unsigned char *put_position(unsigned char *to, const struct options *options,
                                   uint64_t position)
{
    return put_digits(to, options->reverse ? ~position : position, POSITION_BYTES);
}

static bool put_word(struct key_text *batch, const struct options *options, struct word word,
                     uint64_t position)
{
    unsigned char *to = key_text_room(batch, POSITION_BYTES + word.size);
    if (!to)
        return false;
    if (has_positions(options))
        to = put_position(to, options, position);
    word_copy((char *)to, word);
    key_text_advance(batch, to + word.size);
    return true;
}

bool keys_derive(struct keys *keys, struct word *words, size_t count, uint64_t position)
{
    struct key_text *batch = &keys->batch;
    const struct options *options = batch->buffer.job->options;
    buffer_shrink(&batch->buffer);
    batch->used = 0;
    for (size_t i = 0; i < count; i++) {
        size_t start = batch->used;
        if (!(options->key_count > 0 ? put_parts(keys, options, words[i])
                                     : put_folded(batch, words[i])) ||
            !put_word(batch, options, words[i], position + i))
            return false;
        words[i].size = batch->used - start;
    }
    buffer_shrink(&keys->fields[0]);
    buffer_shrink(&keys->fields[1]);
    /* The pointers are set last, because the batch may have moved as it grew. */
    const char *text = batch->buffer.text;
    for (size_t i = 0; i < count; text += words[i++].size)
        words[i].text = text;
    return true;
}

/* ---- Words with keys */

/* Returns the size of the key at the word's start, including its MARK. */
static size_t key_size(struct word word)
{
    return (size_t)(strchr(word.text, MARK) + 1 - word.text);
}

/* Returns the size of all that comes before the position, or before the word if it has none. */
static size_t position_offset(const struct options *options, struct word word)
{
    size_t size = key_size(word);
    return options->hints ? size + key_size(word_from(word, size)) : size;
}

void keys_set_positions(const struct options *options, struct word *words, size_t count,
                        uint64_t position)
{
    for (size_t i = 0; has_positions(options) && i < count; i++)
        put_position((unsigned char *)words[i].text + position_offset(options, words[i]), options,
                     position + i);
}

int key_compare_positions(const struct options *options, struct word a, struct word b)
{
    return memcmp(a.text + position_offset(options, a), b.text + position_offset(options, b),
                  POSITION_BYTES);
}

struct word key_strip(const struct options *options, struct word word)
{
    if (!has_keys(options))
        return word;
    size_t size = position_offset(options, word) + (has_positions(options) ? POSITION_BYTES : 0);
    return word_from(word, size);
}

bool keys_equal(struct word a, struct word b)
{
    size_t size = key_size(a);
    return size <= b.size && memcmp(a.text, b.text, size) == 0;
}

/* Compares two lines by one key, as their parts would compare if all parts were exact. If memory
 * runs out, it fails the job and returns 0. */
static int compare_by(struct keys *keys, const struct sort_key *key, struct word a, struct word b)
{
    struct key_text *pair = &keys->pair;
    const struct options *options = pair->buffer.job->options;
    if (is_collated(options, key))
        return is_inverted(options, key) ? collation_compare(keys->fields, key, b, a)
                                         : collation_compare(keys->fields, key, a, b);
    pair->used = 0;
    if (!part_append(pair, keys->fields, key, a))
        return 0;
    size_t size = pair->used;
    if (!part_append(pair, keys->fields, key, b))
        return 0;
    return memcmp(pair->buffer.text, pair->buffer.text + size, size_min(size, pair->used - size));
}

static int compare_leading(struct keys *keys, size_t key_count, struct word a, struct word b)
{
    const struct options *options = keys->batch.buffer.job->options;
    if (!has_positions(options))
        return strcmp(a.text, b.text);
    int order = strncmp(a.text, b.text, key_size(a));
    if (order != 0 || !options->collate)
        return order;
    a = key_strip(options, a);
    b = key_strip(options, b);
    for (size_t i = first_collated(options); order == 0 && i < key_count; i++)
        order = compare_by(keys, &options->keys[i], a, b);
    return order;
}

int key_compare(struct keys *keys, struct word a, struct word b)
{
    return compare_leading(keys, keys->batch.buffer.job->options->key_count, a, b);
}

int key_compare_loosely(struct keys *keys, struct word a, struct word b)
{
    const struct options *options = keys->batch.buffer.job->options;
    return compare_leading(keys, options->key_count - options->collates_last_resort, a, b);
}
