#include "scatter/resplit.h"

#include "bucket/spill.h"
#include "scatter/plain.h"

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

static void scatter_again(void *argument)
{
    struct resplit *resplit = argument;
    struct scatterer *scatterer = scatterer_open(resplit->scatter);
    if (!scatterer)
        return;
    for (int form = 0; form < FORMS; form++) {
        for (struct word_block *block; (block = take_block(resplit, form));) {
            if (!scatterer_scatter_block(scatterer, form, block))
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
