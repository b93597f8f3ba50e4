#include "array.h"

#include "fail.h"

#include <stdlib.h>

void *array_resize(void *array, size_t count, size_t size)
{
    array = reallocarray(array, count ? count : 1, size);
    if (!array)
        fail("out of memory");
    return array;
}

void *array_grow(void *array, size_t count, size_t size)
{
    /* The capacity is always the next power of two. */
    return (count & (count - 1)) == 0 ? array_resize(array, 2 * count, size) : array;
}
