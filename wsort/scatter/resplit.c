#include "scatter/resplit.h"

#include "bucket/spill.h"
#include "scatter/plain.h"
#include "scatter/scatterer.h"

struct resplit {
    struct scatter *scatter;
    pthread_mutex_t lock; /* guards the bucket */
    struct bucket *bucket;
};

/* Returns the bucket's next block, or NULL at the end or after a failure. Only an extent's link is
 * read under the lock, so that workers can read the words in parallel. */
static struct word_block *take_block(struct resplit *resplit, enum form form)
{
    struct job *job = resplit->scatter->job;
    struct chain *chain = &resplit->bucket->chains[form];
    pthread_mutex_lock(&resplit->lock);
    struct word_block *block = chain_take(chain);
    struct extent extent = chain->spilled;
    bool spilled =
        !block && extent.size > 0 && !job_failed(job) && spill_skip(job, &chain->spilled);
    pthread_mutex_unlock(&resplit->lock);
    if (!spilled)
        return block;
    block = spill_load(job, &extent);
    stats_end_stage(&job->stats, STAGE_SPILL);
    return block;
}

static bool scatter_referenced_block(struct scatterer *scatterer, const struct word_block *block)
{
    size_t left;
    for (const struct word *words = block_references(block, &left); left > 0;) {
        size_t count = size_min(left, BATCH_MOST);
        left -= count;
        memcpy(scatterer->batch, words, count * sizeof *words);
        words += count;
        if (!scatterer_scatter(scatterer, REFERENCED, count))
            return false;
    }
    return true;
}

static bool scatter_counted_block(struct scatterer *scatterer, const struct word_block *block)
{
    for (size_t at = 0; at < block->size;) {
        size_t count = 0;
        for (; count < BATCH_MOST && at < block->size; at += sizeof(struct counted))
            scatterer->batch[count++] = (struct word){block->text + at, sizeof(struct counted)};
        if (!scatterer_scatter(scatterer, COUNTED, count))
            return false;
    }
    return true;
}

static bool scatter_text_block(struct scatterer *scatterer, enum form form,
                               const struct word_block *block)
{
    for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);)
        if (!scatterer_scatter(scatterer, form,
                               scan_next(&scan, scatterer->scatter->job->kernel, scatterer->batch)))
            return false;
    return true;
}

/* Takes ownership of the block. */
static bool scatter_block(struct scatterer *scatterer, enum form form, struct word_block *block)
{
    if (block->size > SPILL_BUFFER_SIZE) /* no block of several words is as large */
        return scatterer_adopt(scatterer, form, block);
    bool scattered = form == REFERENCED ? scatter_referenced_block(scatterer, block)
                     : form == COUNTED  ? scatter_counted_block(scatterer, block)
                                        : scatter_text_block(scatterer, form, block);
    job_free(scatterer->scatter->job, block);
    return scattered;
}

static void scatter_again(void *argument)
{
    struct resplit *resplit = argument;
    struct scatterer *scatterer = scatterer_open(resplit->scatter);
    if (!scatterer)
        return;
    for (int form = 0; form < FORMS; form++) {
        for (struct word_block *block; (block = take_block(resplit, form));) {
            if (!scatter_block(scatterer, form, block))
                return;
        }
    }
    scatterer_close(scatterer);
}

void resplit_scatter(struct thread_pool *pool, struct bucket *bucket, struct scatter *scatter)
{
    struct resplit resplit = {scatter, PTHREAD_MUTEX_INITIALIZER, bucket};
    thread_pool_run(pool, scatter->plan.workers, scatter_again, &resplit);
}

bool resplit_run(struct job *job, struct thread_pool *pool, struct bucket *bucket,
                 struct scatter *scatter)
{
    if (!bucket_is_spilled(bucket)) /* its blocks make room for the new ones */
        job->held -= bucket_bytes(bucket);
    struct plan plan = plan_for_buckets(job, bucket_bytes(bucket));
    stats_add(&job->stats, BUCKETS_SPLIT_AGAIN, 1);
    /* If the bucket fits in memory, load it now. Otherwise its many small extents would be read
     * twice, for the sample and for the scatter. */
    if (bucket_is_spilled(bucket) && bucket_bytes(bucket) <= plan.spill_threshold / 4 &&
        !spill_load_bucket(job, bucket))
        return false;
    if (!plain_restore_keys(job, bucket) || !scatter_open(scatter, job, plan, bucket))
        return false;
    resplit_scatter(pool, bucket, scatter);
    return scatter_close(scatter);
}
