/* The workloads. Each does a fixed amount of seeded work and returns a sum of what it read back. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include <stdint.h>

/* one_thread.c */
uint64_t churn(void);
uint64_t mixed_sizes(void);
uint64_t growing_reallocs(void);
uint64_t large_blocks(void);

/* two_threads.c */
uint64_t buffers(void);
uint64_t frames(void);
uint64_t trees(void);
uint64_t aligned_blocks(void);
uint64_t batches(void);
uint64_t strings(void);
uint64_t growing_vectors(void);
uint64_t server(void);

/* many_threads.c */
uint64_t producer_consumer(void);
uint64_t hand_on(void);
uint64_t false_sharing(void);
uint64_t crowd(void);

/* held_out.c */
uint64_t tiles(void);
uint64_t documents(void);
uint64_t aligned_vectors(void);
uint64_t packets(void);
uint64_t lines(void);
uint64_t sessions(void);
uint64_t hash_tables(void);
uint64_t short_tasks(void);

#endif
