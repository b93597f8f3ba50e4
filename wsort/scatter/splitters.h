/* Chooses the splitters: the strings that separate one bucket from the next. In the order of bytes
 * they are compared with words, and in any other with prefix keys (see order/key.h). */
#ifndef WSORT_SPLITTERS_H
#define WSORT_SPLITTERS_H

#include "bucket/bucket.h"
#include "bucket/plan.h"
#include "order/key.h"

/* The splitters ascend. Bucket i holds the records from splitter i - 1 up to, but not including,
 * splitter i. */
struct splitters {
    size_t count;
    struct word *words;
    unsigned char *settled;   /* for the bucket below each splitter: see struct bucket */
    struct key_text text;     /* of the words */
    struct key_extent extent; /* of the keys that can tell the buckets apart */
};

/* Samples the bucket, which is left as it was. Unless the bucket is empty, each bucket that the
 * splitters make of it is either smaller or uniform. Records that -u or --without must see together
 * stay together. */
bool splitters_choose(struct job *job, const struct plan *plan, const struct order *order,
                      const struct bucket *bucket, struct splitters *splitters);

/* Returns count + 1 empty buckets, with what is known of `parent` and what their two splitters
 * imply. */
struct bucket *splitters_make_buckets(struct job *job, const struct order *order,
                                      const struct splitters *splitters,
                                      const struct bucket *parent);

void splitters_free(struct job *job, struct splitters *splitters);

#endif
