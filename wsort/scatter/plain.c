#include "scatter/plain.h"

#include "bucket/word_store.h"
#include "order/key.h"
#include "order/scan.h"
#include "scatter/bins.h"

static const uint16_t only_bin[BATCH_MOST];

/* One block may refer to many MiB, so this can stop within it. */
static bool copy_referenced(struct bins *copies, struct word_block *block, size_t enough)
{
    size_t count;
    const struct word *words = block_references(block, &count);
    while (count > 0 && copies->held < enough)
        if (!bins_append(copies, &words[--count], only_bin, 1))
            return false;
    block->size = count * sizeof *words;
    return true;
}

static bool copy_with_keys(struct bins *copies, struct word_block *block, struct keys *keys)
{
    struct word words[BATCH_MOST];
    for (struct scan scan = scan_start(block->text, block->size); !scan_done(&scan);) {
        size_t count = scan_next(&scan, copies->job->kernel, words);
        if (!keys_derive(keys, words, count, 0) || !bins_append(copies, words, only_bin, count))
            return false;
    }
    block->size = 0;
    return true;
}

bool plain_restore(struct job *job, enum form form, struct chain *from, struct chain *plain,
                   size_t enough)
{
    struct bins copies;
    if (!bins_open(job, &copies, 1, 7 * KIB))
        return false;
    struct keys keys = keys_start(job);
    while (from->first && copies.held < enough) {
        if (!(form == KEYLESS ? copy_with_keys(&copies, from->first, &keys)
                              : copy_referenced(&copies, from->first, enough)))
            return false;
        if (from->first->size == 0)
            job_free(job, chain_take(from));
    }
    keys_free(&keys);
    bins_seal(&copies);
    chain_join(plain, copies.chains);
    bins_close(&copies);
    return true;
}

bool plain_restore_keys(struct job *job, struct bucket *bucket)
{
    struct chain keyless = bucket->chains[KEYLESS];
    bucket->chains[KEYLESS] = (struct chain){0};
    return !keyless.first ||
           plain_restore(job, KEYLESS, &keyless, &bucket->chains[PLAIN], SIZE_MAX);
}
