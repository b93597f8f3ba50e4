/* --files0-from: the names of the inputs come from a file, where each ends in NUL. */
#ifndef WSORT_FILE_LIST_H
#define WSORT_FILE_LIST_H

#include "job/options.h"

/* Sets the options' paths, which last as long as the process. If the list cannot be read or is
 * wrong, prints why and returns false. */
bool file_list_read(struct options *options, const char *path);

#endif
