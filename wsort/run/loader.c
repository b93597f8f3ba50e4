#include "run/loader.h"

#include "order/list_form.h"

bool loader_open(struct loader *loader, struct scatter *scatter, uint64_t bytes)
{
    struct job *job = scatter->job;
    const struct options *options = job->options;
    *loader = (struct loader){.scatterer = scatterer_open(scatter)};
    if (!loader->scatterer)
        return false;
    split_open(&loader->split, job);
    /* Repeats can be dropped as they are read unless they must be counted. The set takes its memory
     * from the half of the budget that waits for the second pass. */
    bool drops_repeats = options->keep_order && !options->count && !options->repeated;
    return !drops_repeats ||
           seen_set_open(job, &loader->seen, bytes, pass_budget(job) / 2 / scatter->plan.workers);
}

static bool scatter_batch(struct loader *loader, enum form form, size_t count, uint64_t position)
{
    const struct options *options = loader->split.job->options;
    struct scatterer *scatterer = loader->scatterer;
    if (form == EXCLUDED && has_keys(options))
        exclusions_derive(options, scatterer->batch, count);
    if (!has_numbered_words(options))
        return scatterer_scatter(scatterer, form, count);
    /* Numbered words have no keys, so they can use that buffer, and its growth lock. */
    struct buffer *text = &loader->split.keys.batch.buffer;
    bool scattered = numbered_derive(text, scatterer->batch, count, position) &&
                     scatterer_scatter(scatterer, form, count);
    buffer_shrink(text);
    return scattered;
}

bool loader_add(struct loader *loader, const struct chunk *chunk)
{
    struct split *split = &loader->split;
    struct word *batch = loader->scatterer->batch;
    split_start(split, chunk, 0);
    for (size_t count; (count = split_next(split, batch)) > 0;) {
        stats_end_stage(&split->job->stats, STAGE_SPLIT);
        uint64_t position = split->position - count;
        if (!chunk->excluded)
            count = seen_set_filter(&loader->seen, batch, count);
        if (!scatter_batch(loader, chunk->excluded ? EXCLUDED : PLAIN, count, position))
            break;
    }
    buffer_shrink(&split->keys.batch.buffer);
    return !job_failed(split->job);
}

bool loader_close(struct loader *loader)
{
    seen_set_close(loader->split.job, &loader->seen);
    split_close(&loader->split);
    return scatterer_close(loader->scatterer);
}
