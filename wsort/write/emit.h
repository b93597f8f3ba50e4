/* Copies sorted words out: with their prefix, without their keys, and once under -u and --count. */
#ifndef WSORT_EMIT_H
#define WSORT_EMIT_H

#include "sort/sorter.h"
#include "write/collation_group.h"
#include "write/output.h"

/* Holds a word back until one comes that is not the same. */
struct emitter {
    const struct options *options;
    struct prefix prefix; /* goes before each word */
    struct word held;
    uint64_t copies; /* 0 if nothing is held */
    struct buffer store;
    struct keys keys;
    struct collation_group *group; /* NULL unless the words come in the order of collation keys */
};

/* Whether words that must be seen together can lie in different buckets. One emitter must then
 * serve all buckets, each in its turn. */
bool emitter_spans_buckets(const struct options *options);

struct emitter emitter_start(struct job *job);

/* For the emitter that spans the buckets. */
bool emitter_expect_keys(struct emitter *emitter);

bool emit_word(struct emitter *emitter, struct writer *writer, struct word word, uint64_t copies);
bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter);

/* Copies the word that is held, so that the text it came from may go. */
bool emitter_detach(struct emitter *emitter);

/* Writes all that it holds. */
bool emitter_flush(struct emitter *emitter, struct writer *writer);

#endif
