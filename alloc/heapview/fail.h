/* The one way in which heapview gives up. */
#ifndef HEAPVIEW_FAIL_H
#define HEAPVIEW_FAIL_H

#include <stddef.h>

/* Prints a line on standard error, behind the output so far, and exits with status 2. */
__attribute__((format(printf, 1, 2))) _Noreturn void fail(const char *format, ...);

/* As reallocarray, but it returns only on success. */
void *resize(void *array, size_t count, size_t size);

/* Makes room for one more element in an array of `count` that only this function has sized. */
void *grow(void *array, size_t count, size_t size);

#endif
