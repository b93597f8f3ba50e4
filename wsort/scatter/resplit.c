#include "scatter/resplit.h"

#include "bucket/spill.h"

struct resplit {
    struct scatter *scatter;
    pthread_mutex_t lock; /* guards the bucket */
    struct bucket *bucket;
};

/* NULL at the end, or for a failure. An extent's link is read under the lock, the rest outside. */
static struct block *take_block(struct resplit *resplit, enum form form)
{
    struct job *job = resplit->scatter->job;
    struct chain *chain = &resplit->bucket->chains[form];
    pthread_mutex_lock(&resplit->lock);
    struct block *block = chain_take(chain);
    struct extent extent = chain->spilled;
    bool spilled =
        !block && extent.size > 0 && !job_failed(job) && spill_skip(job, &chain->spilled);
    pthread_mutex_unlock(&resplit->lock);
    if (!spilled)
        return block;
    block = spill_load(job, &extent);
    meter_lap(&job->meter, STAGE_SPILL);
    return block;
}

static void deal_again(void *argument)
{
    struct resplit *resplit = argument;
    struct dealer *dealer = dealer_open(resplit->scatter);
    if (!dealer)
        return;
    for (int form = 0; form < FORMS; form++) {
        for (struct block *block; (block = take_block(resplit, form));) {
            if (!dealer_deal_block(dealer, form, block))
                return;
        }
    }
    dealer_close(dealer);
}

void resplit_deal(struct team *team, struct bucket *bucket, struct scatter *scatter)
{
    struct resplit resplit = {scatter, PTHREAD_MUTEX_INITIALIZER, bucket};
    team_run(team, scatter->plan.workers, deal_again, &resplit);
}

bool resplit_run(struct job *job, struct team *team, struct bucket *bucket, struct scatter *scatter)
{
    if (!bucket_is_spilled(bucket)) /* its blocks make room for the new ones */
        job->held -= bucket_bytes(bucket);
    struct plan plan = plan_for_buckets(job, bucket_bytes(bucket));
    meter_add(&job->meter, BUCKETS_SPLIT_AGAIN, 1);
    /* If there is room, read its many small extents once, and not again after the sample. */
    if (bucket_is_spilled(bucket) && bucket_bytes(bucket) <= plan.allowance / 4 &&
        !spill_load_bucket(job, bucket))
        return false;
    if (!scatter_open(scatter, job, plan, bucket))
        return false;
    resplit_deal(team, bucket, scatter);
    return scatter_close(scatter);
}
