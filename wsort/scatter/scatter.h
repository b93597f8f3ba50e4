/* The buckets that the scatter stage fills, and the splitters between them. Each worker adds its
 * words through a scatterer. */
#ifndef WSORT_SCATTER_H
#define WSORT_SCATTER_H

#include "bucket/spill.h"
#include "bucket/word_store.h"
#include "scatter/classifier.h"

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

/* Chooses the buckets from a sample of `model`. If that is NULL, there is one bucket. */
bool scatter_open(struct scatter *scatter, struct job *job, struct plan plan,
                  const struct bucket *model);

/* Call this after closing every scatterer. It leaves each bucket wholly in memory or wholly
 * spilled. */
bool scatter_close(struct scatter *scatter);

/* Spills blocks of that form to the bucket, frees them, and clears `blocks`. */
bool scatter_spill_chain(struct spiller *spiller, struct bucket *bucket, enum form form,
                         struct chain *blocks);

#endif
