/* Copies sorted words to the output. It restores their bucket's common prefix, strips their sort
 * keys, and writes equal words only once under -u and --count. */
#ifndef WSORT_EMIT_H
#define WSORT_EMIT_H

#include "sort/sorter.h"
#include "write/collation_group.h"
#include "write/output.h"

/* Under -u and --count, an emitter holds each word back until a different one comes. */
struct emitter {
    const struct options *options;
    struct prefix prefix; /* goes before each word */
    struct word held;
    uint64_t copies; /* 0 if nothing is held */
    struct buffer store;
    struct keys keys;
    struct collation_group *group; /* NULL unless the words come in the order of collation keys */
};

/* Returns whether words that must be seen together can lie in different buckets. One emitter must
 * then serve all buckets, each in its turn. */
bool emitter_spans_buckets(const struct options *options);

struct emitter emitter_start(struct job *job);

/* Prepares the emitter that serves all buckets to reorder words under --collate. */
bool emitter_expect_keys(struct emitter *emitter);

bool emit_word(struct emitter *emitter, struct writer *writer, struct word word, uint64_t copies);
bool emit_sorted(struct emitter *emitter, struct writer *writer, const struct sorter *sorter);

/* Copies the words held back, so that the text that they came from may be freed. */
bool emitter_detach(struct emitter *emitter);

/* Writes every word that the emitter still holds. */
bool emitter_flush(struct emitter *emitter, struct writer *writer);

#endif
