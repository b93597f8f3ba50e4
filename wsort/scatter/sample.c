#include "scatter/sample.h"

#include "base/size.h"
#include "bucket/spill.h"
#include "bucket/word_store.h"
#include "scatter/bins.h"

/* The sample is taken by one thread, so of a spilled bucket it reads only about this much. */
#define MOST_LOADED (16 * MIB)

/* Picks about one word in each `stride` bytes. */
struct sampler {
    struct bins picks;
    size_t words_left, bytes_left;
    uint64_t stride;
    uint64_t skip; /* bytes before the next pick */
    uint64_t random;
};

static uint64_t draw(struct sampler *sampler, uint64_t bound)
{
    sampler->random = sampler->random * 6364136223846793005 + 1442695040888963407;
    return (sampler->random >> 16) % bound;
}

/* Returns the word that holds the byte at `offset`. */
static struct word word_around(const struct word_block *block, enum form form, size_t offset)
{
    const char *text = block->text + offset - offset % sizeof(struct counted);
    if (form != COUNTED) {
        const char *before = memrchr(block->text, 0, offset);
        text = before ? before + 1 : block->text;
    }
    return (struct word){text, strlen(text) + 1};
}

static bool wants_more(const struct sampler *sampler)
{
    return sampler->words_left > 0 && sampler->bytes_left > 0;
}

/* Copies the word, and sets the distance to the next pick. That varies, so that no period in the
 * input can match it. */
static bool pick(struct sampler *sampler, struct word word)
{
    sampler->words_left--;
    sampler->bytes_left -= size_min(word.size, sampler->bytes_left);
    sampler->skip += sampler->stride / 2 + draw(sampler, sampler->stride);
    return bins_append(&sampler->picks, &word, &(uint16_t){0}, 1);
}

static bool sample_references(struct sampler *sampler, const struct word_block *block)
{
    size_t count;
    for (const struct word *word = block_references(block, &count); count-- > 0; word++) {
        if (sampler->skip < word->size && wants_more(sampler) && !pick(sampler, *word))
            return false;
        sampler->skip -= sampler->skip > word->size ? word->size : sampler->skip;
    }
    return true;
}

static bool sample_block(struct sampler *sampler, const struct word_block *block, enum form form)
{
    if (form == REFERENCED)
        return sample_references(sampler, block);
    while (sampler->skip < block->size && wants_more(sampler)) {
        struct word word = word_around(block, form, (size_t)sampler->skip);
        if (!pick(sampler, word))
            return false;
        /* No word is picked twice. */
        size_t end = (size_t)(word.text - block->text) +
                     (form == COUNTED ? sizeof(struct counted) : word.size);
        sampler->skip = sampler->skip > end ? sampler->skip : end;
    }
    sampler->skip -= sampler->skip > block->size ? block->size : sampler->skip;
    return true;
}

/* Samples every block in memory, and a random one in `thinning` of the spilled extents. */
static bool sample_chain(struct sampler *sampler, const struct chain *chain, enum form form,
                         uint64_t thinning)
{
    struct job *job = sampler->picks.job;
    for (const struct word_block *block = chain->first; block; block = block->next)
        if (!sample_block(sampler, block, form))
            return false;
    for (struct extent extent = chain->spilled; extent.size > 0 && wants_more(sampler);) {
        bool taken = draw(sampler, thinning) == 0;
        if (!taken || sampler->skip >= extent.size) {
            sampler->skip -= taken ? extent.size : 0;
            if (!spill_skip(job, &extent))
                return false;
            continue;
        }
        struct word_block *block = spill_load(job, &extent);
        if (!block || !sample_block(sampler, block, form))
            return false;
        job_free(job, block);
    }
    return true;
}

/* A sample is a copy, so a sample of long lines must stay small beside both the budget and the
 * bucket. Samples of short words never reach the second limit. */
static size_t sample_room(const struct job *job, uint64_t bytes)
{
    return size_min(size_max(pass_budget(job) / 16, MIB),
                    size_clamp(bytes / 16, 4 * MIB, SIZE_MAX));
}

bool sample_bucket(struct job *job, const struct bucket *bucket, size_t wanted,
                   struct bucket *sample)
{
    uint64_t bytes = bucket_bytes(bucket);
    if (bytes == 0)
        return true;
    /* The seed comes from the clock, so that no input can be made to mislead every sample. */
    struct sampler sampler = {.bytes_left = sample_room(job, bytes), .random = clock_nanoseconds()};
    wanted = size_clamp(sampler.bytes_left / (2 * bytes / bucket_words(bucket)), 1, wanted);
    sampler.words_left = wanted + wanted / 8;
    if (!bins_open(job, &sampler.picks, 1, 7 * KIB))
        return false;

    /* If the extents are few and large, a round may by chance pick none. The next round then picks
     * twice as many. */
    uint64_t thinning = bucket_is_spilled(bucket) ? bytes / MOST_LOADED + 1 : 1;
    for (; sampler.words_left == wanted + wanted / 8; thinning = (thinning + 1) / 2) {
        sampler.stride = (bytes / thinning - 1) / wanted + 1;
        sampler.skip = draw(&sampler, sampler.stride);
        for (int form = 0; form < FORMS; form++)
            if (!sample_chain(&sampler, &bucket->chains[form], form, thinning))
                return false;
    }
    bins_seal(&sampler.picks);
    sample->chains[PLAIN] = sampler.picks.chains[0];
    sample->shared = bucket->shared;
    bins_close(&sampler.picks);
    return true;
}
