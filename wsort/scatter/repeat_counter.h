/*
 * Counts repeats of short words in a small hash table, so that they are neither copied nor sorted.
 * A word keeps its slot once it has been seen again, and all other words pass through. In running
 * text this removes most of the words. Where too few words repeat, the table is bypassed for a
 * while and then tried again.
 */
#ifndef WSORT_REPEAT_COUNTER_H
#define WSORT_REPEAT_COUNTER_H

#include "base/record.h"
#include "job/job.h"

struct counter_slot {
    char text[11];      /* padded with zeros */
    unsigned char size; /* plus 1, so that no word matches an empty slot */
    uint32_t copies;
};

struct repeat_counter {
    struct counter_slot *slots;
    size_t size;       /* a power of two, or 0 */
    size_t seen, hits; /* in the current trial */
    uint64_t total;    /* hits in all earlier trials */
    size_t bypass;     /* words to pass through before the next trial */
    size_t drained;    /* slots that repeat_counter_drain has passed */
};

bool repeat_counter_open(struct job *job, struct repeat_counter *counter, size_t size);

/* Removes the records that it counts, which are never the first of their word. Returns how many are
 * left. */
size_t repeat_counter_filter(struct repeat_counter *counter, struct records batch, size_t count);

/* After the last word, lists the next counted ones, at most BATCH_MOST, with the last position that
 * there is. Returns how many. */
size_t repeat_counter_drain(struct repeat_counter *counter, struct records batch);

void repeat_counter_close(struct job *job, struct repeat_counter *counter);

#endif
