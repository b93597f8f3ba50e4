/* The state that every stage of a run shares: options, resources and the first failure. */
#ifndef WSORT_JOB_H
#define WSORT_JOB_H

#include "base/size.h"
#include "base/stats.h"
#include "base/word.h"
#include "job/arena.h"
#include "job/failure.h"
#include "job/options.h"
#include "job/spill_files.h"

#include <alloc.h>
#include <stdatomic.h>
#include <sys/stat.h>

/* This is the size of an input whose size cannot be known ahead, such as a pipe. */
#define UNKNOWN_SIZE UINT64_MAX

/* For an input below this size, querying the machine's limits or clearing a huge page would take
 * longer than the sort. */
#define SMALL_INPUT (64 * KIB)

/* The input that the output will replace. See write/in_place.h. */
struct in_place {
    const char *path; /* NULL if there is none */
    const char *name; /* Its source and chunks hold this same pointer, which identifies them. */
    uint64_t start;
    uint64_t header_lines;
    struct stat status;
    const char *conversion; /* a note on how it was saved and the output is not; or NULL */
    bool is_direct;         /* it is written over through a descriptor, and not renamed over */
    atomic_bool has_overlong, is_mixed, is_torn; /* what reading has found in it */
};

struct text {
    char *bytes;
    size_t size, capacity;
};

/* What is set aside from the top of the inputs, and written before all else. Each line has its line
 * end. See read/header.h. */
struct header {
    struct text mark, comments, titles, records;
    bool is_taken;      /* an input has given the records, or the layout of the table */
    bool crlf, cr_ends; /* how that table's rows end */
    struct text names;  /* its row of names */

    /* Leading comments that no flag keeps on top, in case they move. */
    struct text unflagged;
    const char *unflagged_name;
};

/* A table whose rows end in CR goes through wsort with its CRs and LFs swapped. */
static inline void swap_cr_and_lf(char *text, size_t size)
{
    for (size_t i = 0; i < size; i++)
        text[i] ^= text[i] == '\r' || text[i] == '\n' ? '\r' ^ '\n' : 0;
}

struct order;

struct job {
    const struct options *options;
    struct order *order; /* constant once the first record has been read */
    const struct kernel *kernel;
    uint64_t input_bytes;
    struct word pipe_start; /* what survey_pipe has read; its text is NULL if that has not */
    struct in_place in_place;
    struct header header;
    unsigned most_workers;
    size_t budget;
    uint64_t held; /* bytes of buckets that wait in memory; changed only between tasks */
    alloc_arena *arena;
    atomic_bool has_zeros; /* some word that has been read holds that byte */
    atomic_bool failed;
    struct failure failure; /* written by the thread that set `failed`; read once all have ended */

    /* These change all the time, so they keep off the cache lines above. */
    _Alignas(64) atomic_size_t longest; /* the largest word that needed a block of its own */
    atomic_size_t long_block_bytes;     /* counted by job_count_long_block since its last check */
    struct spill_files spill;
    struct stats stats;
};

/* Chooses the number of workers and the memory budget for the input, and makes the arena. */
bool job_open(struct job *job, uint64_t input_bytes);

/* Returns the memory that the current pass may plan with. The first of two passes leaves half of
 * the budget to the buckets that it fills for the second. */
static inline size_t pass_budget(const struct job *job)
{
    return has_two_passes(job->options) ? job->budget / 2 : job->budget;
}

static inline bool job_failed(struct job *job)
{
    return atomic_load_explicit(&job->failed, memory_order_relaxed);
}

#endif
