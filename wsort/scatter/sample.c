#include "scatter/sample.h"

#include "bucket/spill.h"
#include "scatter/bins.h"

/* The sample is taken by one thread, so of a spilled bucket it reads only about this much. */
#define MOST_LOADED (16 * MIB)

/* Records can be found only by passing those before them. So where picks lie further apart than
 * this, a block gives its share from its start, at about this distance. */
enum { LONGEST_WALK = 256 };

/* Picks about one record in each `stride` bytes. */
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

static bool wants_more(const struct sampler *sampler)
{
    return sampler->words_left > 0 && sampler->bytes_left > 0;
}

/* The distance to the next pick varies, so that no period in the input can match it. No record is
 * picked twice. */
static bool sample_block(struct sampler *sampler, const struct block *block)
{
    uint64_t scale = sampler->stride / LONGEST_WALK + 1;
    struct block_reader reader = block_read(block, sampler->picks.positions != NULL);
    for (; sampler->skip < block->size && wants_more(sampler);
         sampler->skip += sampler->stride / 2 + draw(sampler, sampler->stride)) {
        if (!block_has_more(&reader)) {
            sampler->skip = block->size;
            break;
        }
        struct record record;
        do
            record = block_next(&reader);
        while (reader.at <= block->text + sampler->skip / scale);
        sampler->words_left--;
        sampler->bytes_left -= size_min(record.word.size + 1, sampler->bytes_left);
        if (!bins_add(&sampler->picks, 0, record))
            return false;
    }
    sampler->skip -= sampler->skip > block->size ? block->size : sampler->skip;
    return true;
}

/* Samples every block in memory, and a random one in `thinning` of the spilled extents. */
static bool sample_chain(struct sampler *sampler, const struct chain *chain, uint64_t thinning)
{
    struct job *job = sampler->picks.job;
    for (const struct block *block = chain->first; block; block = block->next)
        if (!sample_block(sampler, block))
            return false;
    for (struct extent extent = chain->spilled; extent.size > 0 && wants_more(sampler);) {
        bool taken = draw(sampler, thinning) == 0;
        if (!taken || sampler->skip >= extent.size) {
            sampler->skip -= taken ? extent.size : 0;
            if (!spill_skip(job, &extent))
                return false;
            continue;
        }
        struct block *block = spill_load(job, &extent);
        if (!block || !sample_block(sampler, block))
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

bool sample_bucket(struct job *job, const struct bucket *bucket, bool positions, size_t wanted,
                   struct bucket *sample)
{
    uint64_t bytes = bucket->chain.bytes;
    if (bytes == 0)
        return true;
    /* The seed comes from the clock, so that no input can be made to mislead every sample. */
    struct sampler sampler = {.bytes_left = sample_room(job, bytes), .random = clock_nanoseconds()};
    wanted = size_clamp(sampler.bytes_left / (2 * bytes / bucket->chain.words), 1, wanted);
    sampler.words_left = wanted + wanted / 8;
    if (!bins_open(job, &sampler.picks, 1, 7 * KIB, positions))
        return false;

    /* If the extents are few and large, a round may by chance pick none. The next round then picks
     * twice as many. */
    uint64_t thinning = bucket_is_spilled(bucket) ? bytes / MOST_LOADED + 1 : 1;
    for (; sampler.words_left == wanted + wanted / 8; thinning = (thinning + 1) / 2) {
        sampler.stride = (bytes / thinning - 1) / wanted + 1;
        sampler.skip = draw(&sampler, sampler.stride);
        if (!sample_chain(&sampler, &bucket->chain, thinning))
            return false;
    }
    bins_seal(&sampler.picks);
    sample->chain = sampler.picks.chains[0];
    sample->chain.has_exclusions = false; /* they fill buckets as other records do */
    sample->shared = bucket->shared;
    sample->settled = bucket->settled;
    bins_close(&sampler.picks);
    return true;
}
