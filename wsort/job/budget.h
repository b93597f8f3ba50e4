/* How much memory a run may use. */
#ifndef WSORT_BUDGET_H
#define WSORT_BUDGET_H

#include "job/options.h"

#include <stddef.h>

/* Returns the size that -S asks for, or else a share of the machine's memory, limited to what the
 * process can get. `small` says that the input is small. `root` is put before the paths of /proc
 * and /sys, and is "" except in tests. */
size_t budget_choose(const struct options *options, bool small, const char *root);

/* Returns the size that the arena may grow to. Each stage plans to stay within the budget, so this
 * limit is only a backstop, which also keeps the allocator's caches small. It is above the budget
 * because the gaps between long lines count against it, though they take no memory. */
size_t budget_arena_limit(size_t budget);

#endif
