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

/*
 * The names on the exercise sheets, on request: the header's type mblock, the free list's head fsp,
 * and MAGIC_NUMBER. The header of the heap completes the type, so a file includes only one.
 *
 * The head is defined here, in the program, so that a debugger knows it as fsp even if the library
 * is stripped. The code and the library reach it as halde_fsp, and so never touch an fsp that
 * another file of the program defines.
 */
#ifdef HALDE_COURSE_NAMES
typedef struct mblock mblock;
__attribute__((weak)) mblock *fsp = NULL;
extern mblock *halde_fsp __attribute__((weak, alias("fsp"), visibility("default")));
#define fsp halde_fsp
#endif

#ifdef __cplusplus
}
#endif

#endif
