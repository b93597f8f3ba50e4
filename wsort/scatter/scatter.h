/* The scatter stage: sends each record to its bucket. Each worker has a scatterer, which spills
 * when it holds more than its share of the budget. */
#ifndef WSORT_SCATTER_H
#define WSORT_SCATTER_H

#include "bucket/spill.h"
#include "scatter/bins.h"
#include "scatter/classifier.h"
#include "scatter/repeat_counter.h"

/* The state that all workers of one pass share. */
struct scatter {
    struct job *job;
    const struct order *order;
    struct plan plan;
    struct splitters splitters;
    struct classifier classifier;
    size_t prefix_size; /* the bytes already cut from the start of each incoming word */
    size_t count;
    struct bucket *buckets;          /* the result, which the caller frees */
    uint64_t words, bytes;           /* in all of them, once it is closed */
    pthread_mutex_t lock;            /* guards the buckets */
    pthread_mutex_t key_growth_lock; /* taken after the readers' growth lock, released first */
    atomic_bool spilled;
};

/* Chooses the buckets from a sample of `model`. If that is NULL, there is one bucket. */
bool scatter_open(struct scatter *scatter, struct job *job, const struct order *order,
                  struct plan plan, const struct bucket *model);

/* Call this after closing every scatterer. It leaves each bucket wholly in memory or wholly
 * spilled. */
bool scatter_close(struct scatter *scatter);

/* Its records reach the shared buckets when it spills or closes. */
struct scatterer {
    struct scatter *scatter;
    struct repeat_counter counter;
    struct keys keys;
    struct bins bins;
    struct word words[BATCH_MOST];
    uint64_t positions[BATCH_MOST], copies[BATCH_MOST];
};

struct scatterer *scatterer_open(struct scatter *scatter);

/* Returns arrays for the caller to fill, each of BATCH_MOST. */
static inline struct records scatterer_batch(struct scatterer *scatterer, bool with_copies)
{
    return (struct records){scatterer->words,
                            scatterer->bins.positions ? scatterer->positions : NULL,
                            with_copies ? scatterer->copies : NULL};
}

/* Scatters the first `count` records of such a batch, and spoils its arrays. */
bool scatterer_scatter(struct scatterer *scatterer, struct records batch, size_t count);

/* Takes ownership of a block that holds one long word. The word moves with its block, because the
 * budget has no room for another copy. */
bool scatterer_adopt(struct scatterer *scatterer, struct block *block);

/* Moves the scatterer's records to the shared buckets, and frees it. */
bool scatterer_close(struct scatterer *scatterer);

#endif
