/* liballoc's environment variables. */
#ifndef ALLOC_SETTING_H
#define ALLOC_SETTING_H

#include <stdbool.h>

enum setting {
    SETTING_UNSET, /* or empty */
    SETTING_OFF,   /* 0 */
    SETTING_ON,    /* anything else */
};

/*
 * `prefix` is a variable's name and an equals sign. `environment` is NULL before the C library has
 * started, and the kernel's copy is then read.
 */
enum setting alloc_setting(char **environment, const char *prefix);

static inline bool alloc_setting_is_on(char **environment, const char *prefix)
{
    return alloc_setting(environment, prefix) == SETTING_ON;
}

#endif
