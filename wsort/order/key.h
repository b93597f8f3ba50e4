/*
 * Every order but that of plain bytes. Each turns a word into a longer one whose plain byte order
 * is the order wanted, so the stages after it need no comparison function:
 *
 *     key | MARK | [hint | MARK] | [position in the input] | the word
 *
 * The key has one part for each -k (see part.h), and MARK is below all of its bytes. The position
 * is there where words with equal keys keep their input order. Otherwise the word itself decides,
 * which is GNU sort's last resort.
 *
 * Under --collate the key ends with the first part that is collated, which is not exact (see
 * collation.h). Words with equal keys are then left for key_compare to order. The parts that
 * would have followed are their *hint*. It cannot decide, but it brings them nearly into order, and
 * words that compare equal have equal hints.
 */
#ifndef WSORT_KEY_H
#define WSORT_KEY_H

#include "order/part.h"

/* Loads what the keys need: the user's locale for --collate, and the seed for -R. It turns
 * --collate off if that leaves nothing to strcoll. If it returns false, it has said why. */
bool keys_prepare(struct options *options);

/* Returns how many times its own size a long line may take while its keys are derived. */
size_t keys_growth(const struct options *options);

static inline bool has_keys(const struct options *options)
{
    return options->key_count > 0 || options->fold || options->collate;
}

/* Returns whether the position in the input decides between words that compare equal. As in GNU
 * sort, words that collate as equal are not compared by their bytes as a last resort. */
static inline bool has_positions(const struct options *options)
{
    return options->collate || (has_keys(options) && (options->stable || options->unique));
}

/* One worker's room for a batch of words with keys, and for comparing two. */
struct keys {
    struct key_text batch, pair;
    struct buffer fields[2];
};

struct keys keys_start(struct job *job);

/* Call this before the first use. Of the workers that share the lock, only one at a time holds the
 * keys of a long line. */
void keys_share_growth_lock(struct keys *keys, pthread_mutex_t *growth_lock);

/* Replaces each word by its form with keys, which lasts until the next call. The words' positions
 * in the input count up from `position`. */
bool keys_derive(struct keys *keys, struct word *words, size_t count, uint64_t position);

/* Gives words with keys new positions, which count up from `position`. */
void keys_set_positions(const struct options *options, struct word *words, size_t count,
                        uint64_t position);

void keys_free(struct keys *keys);

/* Returns the original word, without its keys and position. */
struct word key_strip(const struct options *options, struct word word);

bool keys_equal(struct word a, struct word b);

/* Compares as strcmp does, ignoring positions and -r. Between words with equal collation keys,
 * strcoll decides. */
int key_compare(struct keys *keys, struct word a, struct word b);

/* Compares words that have positions as -u would, without a last resort. */
int key_compare_loosely(struct keys *keys, struct word a, struct word b);

/* Compares as strcmp does, by the positions alone. Under -r, the later word is the lesser. */
int key_compare_positions(const struct options *options, struct word a, struct word b);

#endif
