/*
 * The scenarios are a plain C program, which the shell tests link with the drop-in in each way
 * there is. One process runs one scenario, so each starts with a fresh heap.
 */
#ifndef TESTS_SCENARIO_H
#define TESTS_SCENARIO_H

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)
#define COUNT(array) (sizeof(array) / sizeof *(array))

struct scenario {
    const char *name;
    void (*run)(void);
};

/* Each table ends with a null name. */
extern const struct scenario function_scenarios[], life_scenarios[], misuse_scenarios[],
    memory_scenarios[], memory_system_scenarios[], sized_scenarios[], stress_scenarios[];

#define FAIL(...) fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s", #condition))
#define CHECK_BELOW(value, bound) check_below(__FILE__, __LINE__, #value, value, bound)

_Noreturn void fail_at(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void check_below(const char *file, int line, const char *what, size_t value, size_t bound);

/* Calls `test` with sizes from 1 byte to 64 MiB. A failure names the size. */
void for_each_size(void (*test)(size_t size));

/* The same value, of which the compiler knows nothing, and so cannot warn. */
size_t hide_size(size_t size);
void *hide(void *pointer);

char *new_block(size_t size);  /* untouched */
char *new_filled(size_t size); /* resident, and not zero */
bool is_all(const void *block, size_t size, int byte);
void churn(void); /* allocates, checks and frees blocks, small and large */

pthread_t start_thread(void *(*body)(void *), void *argument);
void *join_thread(pthread_t thread);
void *in_thread(void *(*body)(void *), void *argument);
int wait_for(pid_t child); /* returns its wait status */

size_t page_size(void);
size_t page_faults(void);
size_t process_status(const char *field); /* a number in /proc/self/status */
size_t resident(void);                    /* in bytes */

#endif
