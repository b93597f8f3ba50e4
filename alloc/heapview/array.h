/* Arrays on the C library's heap. These return only on success. */
#ifndef HEAPVIEW_ARRAY_H
#define HEAPVIEW_ARRAY_H

#include <stddef.h>

/* As reallocarray. */
void *array_resize(void *array, size_t count, size_t size);

/* Makes room for one more element in an array of `count` that only this function has sized. */
void *array_grow(void *array, size_t count, size_t size);

#endif
