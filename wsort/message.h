/* Lines on standard error. */
#ifndef WSORT_MESSAGE_H
#define WSORT_MESSAGE_H

#include <stdint.h>

/* Prints "wsort: FILE:LINE: text". FILE may be NULL, and LINE 0, to leave them out. */
__attribute__((format(printf, 3, 4))) void message(const char *file, uint64_t line,
                                                   const char *format, ...);

#endif
