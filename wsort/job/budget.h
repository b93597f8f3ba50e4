/* How much memory a run may use. */
#ifndef WSORT_BUDGET_H
#define WSORT_BUDGET_H

#include "job/options.h"

#include <stddef.h>

/* What -S asks for, or else a share of the machine, within what the process can get. `small` says
 * that the input is; `root` is as in machine.h. */
size_t budget_choose(const struct options *options, bool small, const char *root);

/* The most that the arena may grow to. The plans keep to the budget, so this is a backstop, which
 * also keeps the allocator's caches small. It counts the gaps between long lines too, though they
 * take no memory. */
size_t budget_arena_limit(size_t budget);

#endif
