#include "scatter/scatter.h"

/* A tally leaves only a few counted words in each bucket. */
enum { COUNTED_BLOCK_SIZE = 512 };

bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model)
{
    struct splitters splitters = {0};
    if (model && !splitters_choose(job, &plan, model, &splitters))
        return false;
    *scatter = (struct scatter){
        .job = job,
        .plan = plan,
        .count = splitters.count + 1,
        .buckets = splitters_make_buckets(job, &splitters),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    return scatter->buckets && classifier_open(job, &scatter->classifier, splitters);
}

void scatter_close(struct scatter *scatter)
{
    classifier_close(scatter->job, &scatter->classifier);
}

struct dealer *dealer_open(struct scatter *scatter)
{
    struct job *job = scatter->job;
    struct dealer *dealer = job_malloc(job, sizeof *dealer);
    if (!dealer || !tally_open(job, &dealer->tally, scatter->plan.tally_slots) ||
        !bins_open(job, &dealer->bins[PLAIN], scatter->count, scatter->plan.block_size) ||
        !bins_open(job, &dealer->bins[COUNTED], scatter->count, COUNTED_BLOCK_SIZE))
        return NULL;
    dealer->scatter = scatter;
    return dealer;
}

bool dealer_deal(struct dealer *dealer, enum form form, size_t count)
{
    uint16_t buckets[BATCH_MOST];
    if (form == PLAIN)
        count = tally_filter(&dealer->tally, dealer->batch, count);
    classify(&dealer->scatter->classifier, dealer->batch, count, buckets);
    return bins_append(&dealer->bins[form], dealer->batch, buckets, count);
}

bool dealer_deal_block(struct dealer *dealer, enum form form, const struct block *block)
{
    if (form == COUNTED) {
        size_t count = block->size / sizeof(struct counted);
        for (size_t i = 0; i < count; i++)
            dealer->batch[i] =
                (struct word){block->text + i * sizeof(struct counted), sizeof(struct counted)};
        return dealer_deal(dealer, COUNTED, count);
    }
    for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);)
        if (!dealer_deal(dealer, PLAIN,
                         scan_next(&scan, dealer->scatter->job->kernel, dealer->batch)))
            return false;
    return true;
}

bool dealer_close(struct dealer *dealer)
{
    struct scatter *scatter = dealer->scatter;
    for (size_t count; (count = tally_drain(&dealer->tally, dealer->batch, BATCH_MOST)) > 0;)
        if (!dealer_deal(dealer, COUNTED, count))
            return false;
    tally_close(scatter->job, &dealer->tally);
    for (int form = 0; form < FORMS; form++) {
        struct bins *bins = &dealer->bins[form];
        bins_seal(bins);
        pthread_mutex_lock(&scatter->lock);
        for (size_t i = 0; i < scatter->count; i++)
            chain_join(&scatter->buckets[i].chains[form], &bins->chains[i]);
        pthread_mutex_unlock(&scatter->lock);
        bins_close(bins);
    }
    job_free(scatter->job, dealer);
    return true;
}
