/*
 * Keeps the blocks of buckets in the spill files when they outgrow the budget.
 *
 * The files hold extents, each some words of one chain, followed by a trailer that links to that
 * chain's previous extent. So memory holds one link for each chain, however much has spilled.
 * Nothing that is read back is used until it has matched the trailer's checksums. Under
 * --compress-program each extent is compressed by itself.
 */
#ifndef WSORT_SPILL_H
#define WSORT_SPILL_H

#include "base/ring.h"
#include "bucket/bucket.h"

#include <pthread.h>

/* Blocks are packed into one buffer of this size while another is being written. */
#define SPILL_BUFFER_SIZE (256 * KIB)

/* One thread's state for writing to the spill files. */
struct spiller {
    struct job *job;
    pthread_mutex_t *lock; /* guards the chains that it adds to */
    char *room;
    char *buffers[2]; /* the one being filled, and the one being written */
    size_t used;
    struct compressor *compressor;    /* NULL unless extents are compressed */
    const struct spill_file *writing; /* where buffers[1] is going, or NULL */
    struct ring ring;
};

bool spiller_open(struct spiller *spiller, struct job *job, pthread_mutex_t *lock);

/* Frees the blocks of `blocks`, and adds their words to `chain` as extents. Clears `blocks`. */
bool spiller_add(struct spiller *spiller, struct chain *chain, struct chain *blocks);

/* Waits until all is written. Returns false if the job has failed. */
bool spiller_close(struct spiller *spiller);

/* Moves `extent` to the previous one of its chain, without reading its words. */
bool spill_skip(struct job *job, struct extent *extent);

/* Reads the extent into a new block, and moves `extent` to the previous one of its chain. */
struct block *spill_load(struct job *job, struct extent *extent);

/* Gives the disk space of an extent that has been read back, where the file system can. */
void spill_discard(const struct job *job, struct extent extent);

/* Reads a whole spilled bucket back into memory. Its blocks may be half empty. */
bool spill_load_bucket(struct job *job, struct bucket *bucket);

#endif
