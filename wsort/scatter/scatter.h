/* Stage 3: deals words out to buckets. */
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
    size_t stem_size; /* what the words have lost before they come */
    size_t count;
    struct bucket *buckets; /* the result, which the caller frees */
    uint64_t words, bytes;  /* in all of them, once it is closed */
    pthread_mutex_t lock;   /* guards the buckets */
    atomic_bool spilled;
};

/* One worker's part. */
struct dealer {
    struct scatter *scatter;
    struct tally tally;
    struct bins bins[FORMS];
    struct word batch[BATCH_MOST]; /* for the caller to fill */
};

/* Chooses the buckets from a sample of `model`. For NULL there is one bucket. */
bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model);

/* After the dealers are closed. Leaves each bucket wholly in memory or wholly spilled. */
bool scatter_close(struct scatter *scatter);

struct dealer *dealer_open(struct scatter *scatter);

/* Deals out the first `count` words of the batch. */
bool dealer_deal(struct dealer *dealer, enum form form, size_t count);

/* Takes the block over. */
bool dealer_deal_block(struct dealer *dealer, enum form form, struct block *block);

/* Hands what it holds to the shared buckets. */
bool dealer_close(struct dealer *dealer);

#endif
