#include "fault.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const causes[] = {
    [FAULT_FREED] = "double free, or realloc of a freed block",
    [FAULT_INTERIOR] = "pointer into a block",
    [FAULT_FOREIGN] = "pointer that this arena never gave out",
    [FAULT_HEADER] = "overwritten block header (bad magic number)",
    [FAULT_LINK] = "overwritten free-list link",
    [FAULT_NO_ARENA] = "no memory to start with",
};

static char *append_hex(char *end, uintptr_t value)
{
    int digits = 1;
    for (uintptr_t rest = value / 16; rest != 0; rest /= 16)
        digits++;
    while (digits-- > 0)
        *end++ = "0123456789abcdef"[(value >> (4 * digits)) % 16];
    return end;
}

void alloc_fault(enum fault fault, const void *address)
{
    char line[128];
    char *end = stpcpy(stpcpy(stpcpy(line, "liballoc: "), causes[fault]), ": 0x");
    end = append_hex(end, (uintptr_t)address);
    *end++ = '\n';
    while (write(STDERR_FILENO, line, (size_t)(end - line)) < 0 && errno == EINTR)
        continue;
    abort();
}
