#include "scatter/scatter.h"

#include "scatter/plain.h"

bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model)
{
    struct splitters splitters = {0};
    if (model && !splitters_choose(job, &plan, model, &splitters))
        return false;
    const struct prefix *prefix = model ? &model->prefix : &(struct prefix){0};
    *scatter = (struct scatter){
        .job = job,
        .plan = plan,
        .prefix_size = prefix->size,
        .count = splitters.count + 1,
        .buckets = splitters_make_buckets(job, &plan, &splitters, prefix),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    bool opened = scatter->buckets && classifier_open(job, &scatter->classifier, splitters);
    stats_end_stage(&job->stats, STAGE_SAMPLE);
    return opened;
}

bool scatter_spill_chain(struct spiller *spiller, struct bucket *bucket, enum form form,
                         struct chain *blocks)
{
    if (!spills_as_plain(form))
        return spiller_add(spiller, &bucket->chains[form], blocks);
    while (blocks->first) {
        struct chain plain = {0};
        if (!plain_restore(spiller->job, form, blocks, &plain, SPILL_BUFFER_SIZE) ||
            !spiller_add(spiller, &bucket->chains[PLAIN], &plain))
            return false;
    }
    *blocks = (struct chain){0};
    return true;
}

/* Spills every block that the buckets still hold in memory, such as those of a worker that finished
 * before another began to spill. */
static bool spill_buckets(struct scatter *scatter)
{
    struct spiller spiller;
    if (!spiller_open(&spiller, scatter->job, &scatter->lock))
        return false;
    for (size_t i = 0; i < FORMS * scatter->count; i++) {
        struct bucket *bucket = &scatter->buckets[i / FORMS];
        struct chain *chain = &bucket->chains[i % FORMS];
        struct chain blocks = {.first = chain->first}; /* their words are counted already */
        chain->first = NULL;
        if (!scatter_spill_chain(&spiller, bucket, i % FORMS, &blocks))
            break;
        if (spills_as_plain(i % FORMS))
            *chain = (struct chain){0};
    }
    word_store_free(scatter->job, &scatter->store);
    return spiller_close(&spiller);
}

bool scatter_close(struct scatter *scatter)
{
    struct job *job = scatter->job;
    classifier_close(job, &scatter->classifier);
    stats_end_stage(&job->stats, STAGE_IDLE);
    if (job_failed(job))
        return false;
    bool any_oversized = false;
    for (size_t i = 0; i < scatter->count; i++) {
        scatter->words += bucket_words(&scatter->buckets[i]);
        scatter->bytes += bucket_bytes(&scatter->buckets[i]);
        any_oversized |= bucket_is_oversized(job, &scatter->buckets[i]);
    }
    /* Splitting a bucket again takes room beside the others. */
    size_t spill_threshold = plan_for_buckets(job, scatter->bytes).spill_threshold;
    if (!scatter->spilled && (!any_oversized || scatter->bytes <= spill_threshold / 3 * 2)) {
        job->held += scatter->bytes;
        return true;
    }
    stats_add(&job->stats, BYTES_SPILLED, scatter->bytes);
    return spill_buckets(scatter) && spill_files_flush(job);
}
