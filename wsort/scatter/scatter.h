/* The scatter stage: distributes words to buckets, and spills them if they outgrow the budget. */
#ifndef WSORT_SCATTER_H
#define WSORT_SCATTER_H

#include "bucket/word_store.h"
#include "order/scan.h"
#include "scatter/bins.h"
#include "scatter/classifier.h"
#include "scatter/repeat_counter.h"

#include <pthread.h>

/* The state that all workers of one pass share. */
struct scatter {
    struct job *job;
    struct plan plan;
    struct classifier classifier;
    size_t prefix_size; /* the bytes already cut from the start of each incoming word */
    size_t count;
    struct bucket *buckets;  /* the result, which the caller frees */
    struct word_store store; /* which the caller frees once the buckets are written */
    uint64_t words, bytes;   /* in all of them, once it is closed */
    pthread_mutex_t lock;    /* guards the buckets */
    atomic_bool spilled;
};

/* One worker's private state. Its words reach the shared buckets when it spills or closes. */
struct scatterer {
    struct scatter *scatter;
    struct repeat_counter counter;
    struct bins bins[FORMS];
    struct word_store store;
    struct word batch[BATCH_MOST]; /* for the caller to fill */
};

/* Chooses the buckets from a sample of `model`. If that is NULL, there is one bucket. */
bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model);

/* Call this after closing every scatterer. It leaves each bucket wholly in memory or wholly
 * spilled. */
bool scatter_close(struct scatter *scatter);

struct scatterer *scatterer_open(struct scatter *scatter);

/* Scatters the first `count` words of the batch. */
bool scatterer_scatter(struct scatterer *scatterer, enum form form, size_t count);

/* Scatters the words of a block, and takes ownership of it. */
bool scatterer_scatter_block(struct scatterer *scatterer, enum form form, struct word_block *block);

/* Moves the scatterer's words to the shared buckets, and frees it. */
bool scatterer_close(struct scatterer *scatterer);

#endif
