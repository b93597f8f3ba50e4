#include "write/relay.h"

#include "scatter/sample.h"

/* A batch of this size stays in the L1 cache. */
#define BATCH_BYTES (16 * KIB)

/* To sample a spilled bucket is to read most of it, so only one in so many is sampled. */
enum { SPILLED_PER_SAMPLED = 16 };

struct label label_choose(const struct job *job)
{
    const struct options *options = job->options;
    size_t digits = 1;
    while (digits < MOST_DIGITS && job->stats.counts[WORDS_KEPT] >> DIGIT_BITS * digits)
        digits++;
    if (options->keep_order)
        return (struct label){.position = MOST_DIGITS, .count = options->count ? digits : 0};
    return (struct label){.count = digits, .rank = has_keys(options) ? digits : 0};
}

uint64_t label_count(struct label label, struct word prefix, struct word rest)
{
    uint64_t count = 0;
    for (size_t at = label.position; at < label.position + label.count; at++) {
        const char *digit = at < prefix.size ? prefix.text + at : rest.text + (at - prefix.size);
        count = count << DIGIT_BITS | (uint64_t)(~*digit & 0x7f);
    }
    return count;
}

/* Writes the word with its label, and returns the end. A word with keys ends its position in the
 * same digits as a numbered one, and neither has a prefix. */
static char *put_labelled(char *to, const struct options *options, struct label label,
                          struct word prefix, struct word rest, uint64_t copies, uint64_t rank)
{
    bool numbered = has_numbered_words(options);
    struct word word = numbered ? numbered_strip(rest) : key_strip(options, rest);
    if (label.position > 0)
        to = mempcpy(to, numbered ? numbered_position(rest) : word.text - MOST_DIGITS, MOST_DIGITS);
    to = (char *)put_digits((unsigned char *)to, ~copies, (int)label.count);
    /* Both passes reverse their order under -r. */
    to = (char *)put_digits((unsigned char *)to, options->reverse ? ~rank : rank, (int)label.rank);
    word_copy(to, prefix);
    to += prefix.size;
    word_copy(to, word);
    to[word.size - 1] = 0;
    return to + word.size;
}

static bool scatter_batch(struct relay *relay)
{
    size_t count = relay->count;
    relay->count = relay->used = 0;
    return scatterer_scatter(relay->scatterer, PLAIN, count);
}

static bool make_room(struct relay *relay, size_t size)
{
    if (!relay->scatterer) {
        relay->text = (struct buffer){relay->scatter->job, .usual = BATCH_BYTES};
        relay->scatterer = scatterer_open(relay->scatter);
    }
    return relay->scatterer && scatter_batch(relay) && buffer_reserve(&relay->text, size);
}

bool relay_add(struct relay *relay, struct word prefix, struct word rest, uint64_t copies,
               uint64_t rank)
{
    size_t size = label_size(relay->label) + prefix.size + rest.size;
    if ((relay->used + size > relay->text.capacity || relay->count == BATCH_MOST) &&
        !make_room(relay, size))
        return false;
    char *start = relay->text.text + relay->used;
    char *end =
        put_labelled(start, relay->text.job->options, relay->label, prefix, rest, copies, rank);
    relay->scatterer->batch[relay->count++] = (struct word){start, (size_t)(end - start)};
    relay->used += (size_t)(end - start);
    if (size <= BATCH_BYTES)
        return true;
    /* The budget has no room to keep a second copy of a long line. */
    bool scattered = scatter_batch(relay);
    buffer_shrink(&relay->text);
    return scattered;
}

bool relay_close(struct relay *relay)
{
    bool closed = !relay->scatterer || (scatter_batch(relay) && scatterer_close(relay->scatterer));
    if (relay->text.text)
        buffer_free(&relay->text);
    return closed;
}

/* Labels the block's words as if each occurred once. Long lines are left out. */
static bool predict_block(struct bins *model, struct label label, const struct prefix *prefix,
                          const struct word_block *block)
{
    char text[3 * MOST_DIGITS + sizeof prefix->text + KIB + SLACK];
    for (struct word word = {block->text, 0}; word.text < block->text + block->size;
         word.text += word.size) {
        word.size = strlen(word.text) + 1;
        if (word.size > KIB)
            continue;
        char *end = put_labelled(text, model->job->options, label, prefix_word(prefix), word, 1, 0);
        if (!bins_append(model, &(struct word){text, (size_t)(end - text)}, &(uint16_t){0}, 1))
            return false;
    }
    return true;
}

bool relay_predict(const struct scatter *first, struct label label, size_t wanted,
                   struct bucket *model)
{
    struct job *job = first->job;
    struct bins bins;
    if (has_keys(job->options) || first->bytes == 0)
        return true;
    if (!bins_open(job, &bins, 1, 7 * KIB))
        return false;
    size_t stride = bucket_is_spilled(&first->buckets[first->count / 2]) ? SPILLED_PER_SAMPLED : 1;
    for (size_t i = 0; i < first->count && bins.held < MIB; i += stride) {
        const struct bucket *bucket = &first->buckets[i];
        struct bucket sample = {0};
        size_t share = (size_t)(wanted * stride * bucket_bytes(bucket) / first->bytes);
        if (!sample_bucket(job, bucket, size_min(share, wanted) + 1, &sample))
            return false;
        for (struct word_block *block = sample.chains[PLAIN].first; block; block = block->next)
            if (!predict_block(&bins, label, &bucket->prefix, block))
                return false;
        bucket_free(job, &sample);
    }
    bins_seal(&bins);
    model->chains[PLAIN] = bins.chains[0];
    bins_close(&bins);
    return true;
}
