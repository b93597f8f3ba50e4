/* The one way in which heapview gives up. */
#ifndef HEAPVIEW_FAIL_H
#define HEAPVIEW_FAIL_H

/* Prints a line on standard error, behind the output so far, and exits with status 2. */
__attribute__((format(printf, 1, 2))) _Noreturn void fail(const char *format, ...);

#endif
