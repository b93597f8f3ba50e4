/* The end of a debug arena, by destroy or by exit: a last check, and the list of its leaks. */
#ifndef ALLOC_LEAKS_H
#define ALLOC_LEAKS_H

#include "debug/debug.h"

/* Checks every block, and lists the live ones by where they were allocated. */
void alloc_leaks_report(struct debug *debug);

/* Has that done at exit, unless it is unregistered. Only an arena that can grow may be
 * registered: a buffer may be gone by then. Unregistering does nothing to one that is not. */
void alloc_leaks_register(struct debug *debug);
void alloc_leaks_unregister(struct debug *debug);

#endif
