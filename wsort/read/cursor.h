/* A cursor reads the words of one input in their original order, for merging and checking. */
#ifndef WSORT_CURSOR_H
#define WSORT_CURSOR_H

#include "order/key.h"
#include "read/split.h"
#include "read/stream.h"

/* A cursor takes about this much memory, unless its lines are long. */
#define CURSOR_BYTES (256 * KIB)

struct cursor {
    struct warnings *warnings;
    struct stream stream;
    struct buffer buffer;
    struct chunk chunk;
    struct split split;
    struct keys keys;
    size_t next, count; /* what is left of the batch */
    struct word words[BATCH_MOST];
    struct word derived[BATCH_MOST];
    const struct word *prefix_keys; /* of the words, which in the order of bytes are their own */
};

/* Opens the job's input of that index. */
struct cursor *cursor_open(struct job *job, struct warnings *warnings, size_t index);

/* Replaces the batch. Returns false at the end, or for a failure. */
bool cursor_refill(struct cursor *cursor);

/* Call this only after the cursor has reached the end of its input. */
void cursor_close(struct cursor *cursor);

/* A word with its prefix key, which settles most comparisons. */
struct keyed_word {
    struct word word, key;
};

static inline struct keyed_word cursor_word(const struct cursor *cursor, size_t index)
{
    return (struct keyed_word){cursor->words[index], cursor->prefix_keys[index]};
}

/* Compares as strcmp does, in the order of output. `keys` must not be those of a cursor. */
static inline int keyed_compare(struct keys *keys, struct keyed_word a, struct keyed_word b)
{
    const struct order *order = keys->order;
    size_t shared = common_prefix(a.key, b.key, SIZE_MAX);
    int difference;
    if (shared < size_min(a.key.size, b.key.size))
        difference = (unsigned char)a.key.text[shared] - (unsigned char)b.key.text[shared];
    else if (order->plain)
        difference = (a.key.size > b.key.size) - (a.key.size < b.key.size);
    else
        difference = keys_compare(keys, order->compared, a.word, b.word);
    return order->reverse ? (difference < 0) - (difference > 0) : difference;
}

/* Copies a word into the buffer, as buffer_adopt does, so that it outlasts its batch. */
static inline bool keyed_adopt(struct buffer *buffer, struct keyed_word *keyed)
{
    bool adopted = buffer_adopt(buffer, &keyed->word);
    keyed->key = buffer->job->order->plain ? keyed->word : word_empty();
    return adopted;
}

/* Returns the memory that the cursor's lines and their keys take now. */
static inline size_t cursor_memory(const struct cursor *cursor)
{
    return cursor->buffer.capacity + cursor->keys.text.buffer.capacity;
}

static inline bool cursor_batch_is_done(const struct cursor *cursor)
{
    return cursor->next == cursor->count;
}

#endif
