/* Stage 3: scatters words out to buckets. */
#ifndef WSORT_SCATTER_H
#define WSORT_SCATTER_H

#include "order/scan.h"
#include "scatter/bins.h"
#include "scatter/classifier.h"
#include "scatter/repeat_counter.h"

#include <pthread.h>

/* What the workers share. */
struct scatter {
    struct job *job;
    struct plan plan;
    struct classifier classifier;
    size_t prefix_size; /* what the words have lost before they come */
    size_t count;
    struct bucket *buckets; /* the result, which the caller frees */
    uint64_t words, bytes;  /* in all of them, once it is closed */
    pthread_mutex_t lock;   /* guards the buckets */
    atomic_bool spilled;
};

/* One worker's part. */
struct scatterer {
    struct scatter *scatter;
    struct repeat_counter counter;
    struct bins bins[FORMS];
    struct word batch[BATCH_MOST]; /* for the caller to fill */
};

/* Chooses the buckets from a sample of `model`. For NULL there is one bucket. */
bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model);

/* After the scatterers are closed. Leaves each bucket wholly in memory or wholly spilled. */
bool scatter_close(struct scatter *scatter);

struct scatterer *scatterer_open(struct scatter *scatter);

/* Deals out the first `count` words of the batch. */
bool scatterer_scatter(struct scatterer *scatterer, enum form form, size_t count);

/* Takes the block over. */
bool scatterer_scatter_block(struct scatterer *scatterer, enum form form, struct word_block *block);

/* Hands what it holds to the shared buckets. */
bool scatterer_close(struct scatterer *scatterer);

#endif
