/* What the allocator's tests share. */
#ifndef TESTS_ALLOC_FIXTURE_H
#define TESTS_ALLOC_FIXTURE_H

#include "alloc.h"
#include "arena/open.h"
#include "base/base.h"
#include "support/rng.h"
#include "support/sanitizer.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Criterion reports even a passed assertion to its runner, which is too slow for a loop. */
#define require(condition)                                                                         \
    do {                                                                                           \
        if (!(condition))                                                                          \
            cr_assert_fail("%s", #condition);                                                      \
    } while (0)

/* Defines two tests with one body, which gets the flags of a mode. */
#define TestBothModes(suite, name)                                                                 \
    static void suite##_##name(unsigned mode);                                                     \
    Test(suite, name##_mutex)                                                                      \
    {                                                                                              \
        suite##_##name(0);                                                                         \
    }                                                                                              \
    Test(suite, name##_per_thread)                                                                 \
    {                                                                                              \
        suite##_##name(ALLOC_PER_THREAD);                                                          \
    }                                                                                              \
    static void suite##_##name(unsigned mode)

/* These fail the test rather than return NULL. The arena has just these flags, under ASan too. */
alloc_arena *new_arena(size_t limit, unsigned flags);
char *new_block(alloc_arena *arena, size_t size);

/* Has the calling thread earn its runs for that size, if the arena is per-thread. */
void earn_runs(alloc_arena *arena, size_t size);

void require_sound(alloc_arena *arena);

/* The blocks in use, by a walk. */
size_t live_blocks(alloc_arena *arena);

/* Checks the arena, and that it holds no block, and destroys it. */
void finish(alloc_arena *arena);

/* Below 2^bits, with every magnitude as likely as any other. */
size_t random_size(struct rng *rng, unsigned bits);

bool is_filled(const void *start, size_t size, unsigned char byte);

/* How much of the pages that the range touches is resident. */
size_t resident_bytes(void *start, size_t size);

struct ending {
    char said[2000]; /* on standard error */
    bool aborted;
};

/* Makes the call in a child, so that the arena is as before. It must return, or abort. */
struct ending in_child(void (*call)(const void *), const void *argument);

pthread_t start_thread(void *(*work)(void *), void *argument);
void join_thread(pthread_t thread);

/* Whether the thread with that ID waits in the kernel. */
bool is_asleep(pid_t thread);

#endif
