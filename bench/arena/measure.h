/* How the arena benchmarks take their readings. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "support.h"

#include <pthread.h>

/* Does a piece of work `times` times over. */
typedef void repeat_fn(size_t times);

/* Prints a line "NAME VALUE" for run.sh. */
void report(const char *name, double value);

size_t parse_count(const char *text);
long long nanoseconds_now(void);

pthread_t start_thread(void *(*work)(void *), void *argument);

/* glibc leaves out its locks until a process has a second thread. */
void start_idle_thread(void);

/* Binds the calling thread to the nth of the CPUs that it may use, if it may use so many. */
void bind_to_cpu(size_t nth);

/* The nanoseconds that the work takes once it is warm, in the best of a few short batches. */
double best_time(repeat_fn *repeat);

/*
 * The nanoseconds for each piece of work that is finished while one or two workers do it at once.
 * Each worker calls `prepare` first.
 */
enum worker_kind { THREADS, PROCESSES };
double shared_time(enum worker_kind kind, size_t workers, void (*prepare)(void), repeat_fn *repeat);

/* The system calls that a new process makes, once it is warm, in over a second of the work. */
size_t count_system_calls(void (*prepare)(void), repeat_fn *repeat);

size_t resident_bytes(void);
size_t count_mappings(void);

#endif
