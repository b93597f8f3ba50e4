/* Turns sorted records into output. It restores their bucket's common prefix, and writes equal ones
 * only once under -u and --count. In the first of two passes it hands them to a relay instead. */
#ifndef WSORT_EMIT_H
#define WSORT_EMIT_H

#include "sort/sorter.h"
#include "write/output.h"
#include "write/relay.h"

struct emitter {
    const struct options *options;
    const struct order *order;
    struct prefix prefix; /* goes before each word */
    struct record held;   /* the first of its equals, with all their copies; none if those are 0 */
    struct buffer store;
    struct relay *relay; /* if not NULL, it gets the records in the writer's place */
};

/* Returns whether records that must be seen together can lie in different buckets. That is so where
 * --count looks for equal neighbours among records that are in the order of their positions. One
 * emitter must then serve all buckets, each in its turn. */
static inline bool emitter_spans_buckets(const struct options *options, const struct order *order)
{
    return options->count && order->positions && !order->unique;
}

struct emitter emitter_start(struct job *job, const struct order *order);

/* Returns whether a record without copies is only written as it is, which a caller may do faster.
 */
static inline bool emitter_copies_all(const struct emitter *emitter)
{
    return !emitter->order->unique && !emitter->options->count && !emitter->options->debug;
}

/* `repeats` tells whether the order finds the record equal to the last one. Only -u asks. */
bool emit_record(struct emitter *emitter, struct writer *writer, struct record record,
                 bool repeats);

/* Emits all records of a sorter, or of a uniform bucket, which it empties. */
bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter);
bool emit_uniform(struct emitter *emitter, struct writer *writer, struct bucket *bucket);

/* Copies the word held back, so that the text that it came from may be freed. */
bool emitter_detach(struct emitter *emitter);

/* Writes the record held back. */
bool emitter_flush(struct emitter *emitter, struct writer *writer);

void emitter_free(struct emitter *emitter);

#endif
