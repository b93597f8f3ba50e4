#include "thread/size_class.h"

unsigned char alloc_size_classes[SMALL_MAX / BLOCK_ALIGN + 1];

void alloc_size_classes_init(void)
{
    if (alloc_size_classes[SMALL_MAX / BLOCK_ALIGN] != 0)
        return;
    size_t size_class = 0;
    for (size_t units = 0; units < sizeof alloc_size_classes; units++) {
        size_class += units * BLOCK_ALIGN > size_of_class(size_class);
        alloc_size_classes[units] = (unsigned char)size_class;
    }
}
