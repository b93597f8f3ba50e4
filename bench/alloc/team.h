/* Threads that each do some work and return their share of a checksum. */
#ifndef BENCH_TEAM_H
#define BENCH_TEAM_H

#include <pthread.h>
#include <stddef.h>
#include <stdint.h>

struct worker {
    pthread_t thread;
    size_t number;
    void *shared;
    uint64_t (*work)(size_t number, void *shared);
    uint64_t sum;
};

/* The CPUs that we may use, but at least two. */
size_t cpu_count(void);

void worker_start(struct worker *worker);
uint64_t worker_join(struct worker *worker);

/* Runs `work` on `count` threads, numbered from 0, and adds up the results. */
uint64_t run_team(size_t count, uint64_t (*work)(size_t number, void *shared), void *shared);

#endif
