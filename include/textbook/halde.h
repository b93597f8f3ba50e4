/*
 * What the three halde heaps share. Each replaces the C library's malloc, calloc, realloc and free,
 * which <stdlib.h> declares, and serves them from one pool that never grows. Link one of the three.
 * A free of a block without the magic number prints a message and aborts.
 */
#ifndef TEXTBOOK_HALDE_H
#define TEXTBOOK_HALDE_H

#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HALDE_POOL_SIZE ((size_t)1024 * 1024)

/* Prints "free list: 0:5, 44:4" on standard output, and allocates nothing to do so. */
void printList(void);

#ifdef __cplusplus
}
#endif

#endif
