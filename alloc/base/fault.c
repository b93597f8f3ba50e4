#include "base/fault.h"

#include "base/message.h"

#include <stdlib.h>
#include <unistd.h>

static const char *const causes[] = {
    [FAULT_FREED] = "double free, or realloc of a freed block",
    [FAULT_INTERIOR] = "pointer into a block",
    [FAULT_FOREIGN] = "pointer that this arena never gave out",
    [FAULT_HEADER] = "overwritten block header (bad magic number)",
    [FAULT_LINK] = "overwritten free-list link",
    [FAULT_DESTROYED] = "arena that was destroyed or overwritten",
    [FAULT_SIZE] = "free with a size that is not the block's",
    [FAULT_ALIGNMENT] = "free with an alignment that is not the block's",
};

const char *alloc_fault_cause(enum fault fault)
{
    return causes[fault];
}

void alloc_fault(enum fault fault, const void *address)
{
    alloc_message(STDERR_FILENO, "liballoc: %s: %p\n", causes[fault], address);
    abort();
}
