/* A folder of each test's own. All are removed when the suite ends, after a crash too. */
#ifndef SUPPORT_SCRATCH_H
#define SUPPORT_SCRATCH_H

#include "bytes.h"

/* The folder, made at the first call. */
const char *scratch_folder(void);

/* The path of `name` in the folder. It holds until the next call of this or scratch_write. */
const char *scratch_path(const char *name);

/* Creates or replaces a file in the folder, and returns its scratch_path. */
const char *scratch_write(const char *name, struct bytes content);

#endif
