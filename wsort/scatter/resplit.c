#include "scatter/resplit.h"

struct resplit {
    struct scatter *scatter;
    pthread_mutex_t lock; /* guards the bucket */
    struct bucket *bucket;
};

/* Returns the bucket's next block, or NULL at the end or after a failure. Only an extent's link is
 * read under the lock, so that workers can read the words in parallel. */
static struct block *take_block(struct resplit *resplit)
{
    struct job *job = resplit->scatter->job;
    struct chain *chain = &resplit->bucket->chain;
    pthread_mutex_lock(&resplit->lock);
    struct block *block = chain_take(chain);
    struct extent extent = chain->spilled;
    bool spilled =
        !block && extent.size > 0 && !job_failed(job) && spill_skip(job, &chain->spilled);
    pthread_mutex_unlock(&resplit->lock);
    if (!spilled)
        return block;
    struct extent own = extent;
    block = spill_load(job, &extent);
    spill_discard(job, own);
    stats_end_stage(&job->stats, STAGE_SPILL);
    return block;
}

/* Takes ownership of the block. */
static bool scatter_block(struct scatterer *scatterer, struct records batch, struct block *block)
{
    if (block->size > SPILL_BUFFER_SIZE) /* no block of several words is as large */
        return scatterer_adopt(scatterer, block);
    for (struct block_reader reader = block_read(block, batch.positions != NULL);
         block_has_more(&reader);)
        if (!scatterer_scatter(scatterer, batch, block_list(&reader, batch, 0, BATCH_MOST)))
            return false;
    job_free(scatterer->scatter->job, block);
    return true;
}

static void scatter_again(void *argument)
{
    struct resplit *resplit = argument;
    struct scatterer *scatterer = scatterer_open(resplit->scatter);
    if (!scatterer)
        return;
    /* A batch with copies passes the repeat counter by, which needs positions that ascend. */
    bool with_copies = resplit->bucket->chain.has_copies || resplit->scatter->order->positions;
    struct records batch = scatterer_batch(scatterer, with_copies);
    for (struct block *block; (block = take_block(resplit));)
        if (!scatter_block(scatterer, batch, block))
            return;
    scatterer_close(scatterer);
}

void resplit_scatter(struct thread_pool *pool, unsigned workers, struct bucket *bucket,
                     struct scatter *scatter)
{
    struct resplit resplit = {scatter, PTHREAD_MUTEX_INITIALIZER, bucket};
    thread_pool_run(pool, workers, scatter_again, &resplit);
}

bool resplit_run(struct job *job, struct thread_pool *pool, const struct order *order,
                 struct bucket *bucket, struct scatter *scatter)
{
    if (!bucket_is_spilled(bucket)) /* its blocks make room for the new ones */
        job->held -= bucket->chain.bytes;
    struct plan plan = plan_for_buckets(job, bucket->chain.bytes);
    stats_add(&job->stats, BUCKETS_SPLIT_AGAIN, 1);
    /* If the bucket fits in memory, load it now. Otherwise its many small extents would be read
     * twice, for the sample and for the scatter. */
    if (bucket_is_spilled(bucket) && bucket->chain.bytes <= plan.spill_threshold / 4 &&
        !spill_load_bucket(job, bucket))
        return false;
    if (!scatter_open(scatter, job, order, plan, bucket))
        return false;
    resplit_scatter(pool, plan.workers, bucket, scatter);
    return scatter_close(scatter);
}
