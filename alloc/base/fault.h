/* What liballoc says before it stops a program. */
#ifndef ALLOC_FAULT_H
#define ALLOC_FAULT_H

enum fault {
    FAULT_FREED,
    FAULT_INTERIOR,
    FAULT_FOREIGN,
    FAULT_HEADER,
    FAULT_LINK,
    FAULT_DESTROYED,
    FAULT_SIZE,
    FAULT_ALIGNMENT,
};

const char *alloc_fault_cause(enum fault fault);

/* Prints one line and aborts. Uses neither malloc nor stdio, so any lock may be held. */
_Noreturn __attribute__((cold)) void alloc_fault(enum fault fault, const void *address);

#endif
