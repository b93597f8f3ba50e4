/* Copies sorted words to the output. It restores their bucket's common prefix, strips their sort
 * keys, and writes equal words only once under -u and --count. It leaves out the words that
 * --repeated and --without reject. In the first of two passes it hands the words to a relay. */
#ifndef WSORT_EMIT_H
#define WSORT_EMIT_H

#include "write/collation_group.h"
#include "write/output.h"
#include "write/relay.h"

struct emitter {
    const struct options *options;
    struct prefix prefix; /* goes before each word */
    struct word held;
    uint64_t copies; /* 0 if nothing is held */
    struct buffer store;
    struct keys keys;
    struct collation_group *group; /* NULL unless the words come in the order of collation keys */
    struct relay *relay;           /* if not NULL, it gets the words in the writer's place */
    uint64_t relayed;              /* how many it has got */
    struct label label;            /* what a relay has put before each word */
};

/* Returns whether an emitter holds each word back until a different one comes. */
static inline bool emitter_holds_words(const struct options *options)
{
    return options->unique || options->count || options->without_count > 0;
}

/* Returns whether words that must be seen together can lie in different buckets. One emitter must
 * then serve all buckets, each in its turn. */
bool emitter_spans_buckets(const struct options *options);

struct emitter emitter_start(struct job *job);

/* Prepares the emitter that serves all buckets to reorder words under --collate. */
bool emitter_open_group(struct emitter *emitter);

bool emit_word(struct emitter *emitter, struct writer *writer, struct word word, uint64_t copies);

/* Returns whether the two words count as copies of one. */
bool emitter_finds_equal(struct emitter *emitter, struct word a, struct word b);

/* Copies the words held back, so that the text that they came from may be freed. */
bool emitter_detach(struct emitter *emitter);

/* Writes every word that the emitter still holds. */
bool emitter_flush(struct emitter *emitter, struct writer *writer);

void emitter_free(struct emitter *emitter);

#endif
