/*
 * Hands the words of a first pass to a second one, for --by-count and --keep-order. The first pass
 * finds each word's count and first position. The relay puts these before the word as a label, in
 * digits whose byte order is the order wanted, and scatters the result as any other word.
 *
 *     --keep-order:  position | [count] | the word
 *     --by-count:    count | [rank] | the word
 *
 * The count is inverted, so that the largest comes first. The rank is the word's place in the order
 * of the first pass. Only words with keys need it; the others break their ties themselves.
 */
#ifndef WSORT_RELAY_H
#define WSORT_RELAY_H

#include "order/list_form.h"
#include "scatter/scatterer.h"

/* The number of digits in each part of a label. It is the same for all words of a job. */
struct label {
    size_t position, count, rank;
};

static inline size_t label_size(struct label label)
{
    return label.position + label.count + label.rank;
}

/* Takes the label off the word that consists of `prefix` and the rest. Returns how many bytes the
 * rest must lose. */
static inline size_t label_cut(struct label label, struct word *prefix)
{
    size_t within = size_min(label_size(label), prefix->size);
    *prefix = word_from(*prefix, within);
    return label_size(label) - within;
}

/* Call this once all words have been read. */
struct label label_choose(const struct job *job);

/* Returns the count in the label of the word that consists of `prefix` and `rest`. */
uint64_t label_count(struct label label, struct word prefix, struct word rest);

/* One worker's state. To start, set the first two members and zero the rest. */
struct relay {
    struct scatter *scatter;
    struct label label;
    struct scatterer *scatterer; /* NULL until the first word comes */
    struct buffer text;          /* of the scatterer's batch */
    size_t count, used;          /* the batch's words and bytes */
};

/* Passes on a word of the first pass, which consists of `prefix` and `rest`. */
bool relay_add(struct relay *relay, struct word prefix, struct word rest, uint64_t copies,
               uint64_t rank);

bool relay_close(struct relay *relay);

/* Fills the empty `model` with a sample of what the buckets of the first pass will become. Leaves
 * it empty where that cannot be told. */
bool relay_predict(const struct scatter *first, struct label label, size_t wanted,
                   struct bucket *model);

#endif
