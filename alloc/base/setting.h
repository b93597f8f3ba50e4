/* liballoc's environment variables. */
#ifndef ALLOC_SETTING_H
#define ALLOC_SETTING_H

#include <stdbool.h>

/*
 * Whether a variable is set to other than nothing or 0. `prefix` is its name and an equals sign.
 * `environment` is NULL before the C library has started, and the kernel's copy is then read.
 */
bool alloc_setting_is_on(char **environment, const char *prefix);

#endif
