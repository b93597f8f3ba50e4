#include "kernel/kernel.h"

#include "kernel/shared.h"

#include <string.h>

const struct kernel *const kernels[] = {
#ifdef __x86_64__
    &kernel_avx512,   &kernel_avx2, &kernel_sse2,
#endif
    &kernel_portable, NULL,
};

const struct kernel *kernel_choose(const char *name)
{
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++)
        if ((!name || strcmp(name, (*kernel)->name) == 0) && (*kernel)->supported())
            return *kernel;
    return NULL;
}
