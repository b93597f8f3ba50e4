/*
 * Case folding and collation. Each turns a word into a longer one whose plain byte order is the
 * order wanted, so the stages after it need no comparison function:
 *
 *     key | MARK | [second key | MARK] | [place in the input] | the word
 *
 * MARK is below every byte of a key. Collation under -f has the unfolded key second. The place is
 * there where equal keys keep their input order.
 */
#ifndef WSORT_KEY_H
#define WSORT_KEY_H

#include "base/word.h"
#include "job/buffer.h"

/* Takes the user's locale for --collate, and switches that off where it is the order of bytes. */
void keys_prepare(struct options *options);

static inline bool has_keys(const struct options *options)
{
    return options->fold || options->collate;
}

/* Whether the place in the input decides between words that compare equal. As in GNU sort, words
 * that collate as equal have no last resort. */
static inline bool has_positions(const struct options *options)
{
    return options->collate || (options->fold && (options->stable || options->unique));
}

/* One worker's room for a batch of words with keys, and for comparing two. */
struct keys {
    struct buffer batch, lines[2];
    size_t used;
};

struct keys keys_start(struct job *job);

/* Before the first use: of those with this growth lock, one at a time holds the keys of a long
 * line. */
void keys_share_growth_lock(struct keys *keys, pthread_mutex_t *growth_lock);

/* Replaces the words, which last until the next call. Their places count up from `position`. */
bool keys_derive(struct keys *keys, struct word *words, size_t count, uint64_t position);

/* Gives derived words other places, which count up from `position`. */
void keys_set_positions(const struct options *options, struct word *words, size_t count,
                        uint64_t position);

void keys_free(struct keys *keys);

/* The word that was read. */
struct word key_strip(const struct options *options, struct word word);

/* Under --collate, whether two words have the same letters, accents and case aside. */
bool keys_share_first_level(struct word a, struct word b);

/* As strcmp, but without regard to places or to -r. Between words that share the first
 * level, strcoll decides (see write/collation_group.h). */
int key_compare(struct keys *keys, struct word a, struct word b);

/* As strcmp, by the places alone. Under -r, the later word is the lesser. */
int key_compare_positions(const struct options *options, struct word a, struct word b);

#endif
