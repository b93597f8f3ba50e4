/* One worker's part of the scatter stage: sends each word to its bucket, in the form that costs
 * least, and spills when it holds more than its share of the budget. */
#ifndef WSORT_SCATTERER_H
#define WSORT_SCATTERER_H

#include "order/scan.h"
#include "scatter/bins.h"
#include "scatter/repeat_counter.h"
#include "scatter/scatter.h"

/* Its words reach the shared buckets when it spills or closes. */
struct scatterer {
    struct scatter *scatter;
    struct repeat_counter counter;
    struct bins bins[FORMS];
    struct word_store store;
    struct word batch[BATCH_MOST]; /* for the caller to fill */
};

struct scatterer *scatterer_open(struct scatter *scatter);

/* Scatters the first `count` words of the batch, which have that form. It may store plain words in
 * another. */
bool scatterer_scatter(struct scatterer *scatterer, enum form form, size_t count);

/* Takes ownership of a block that holds one long word. The word moves with its block, because the
 * budget has no room for another copy. */
bool scatterer_adopt(struct scatterer *scatterer, enum form form, struct word_block *block);

/* Moves the scatterer's words to the shared buckets, and frees it. */
bool scatterer_close(struct scatterer *scatterer);

#endif
