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

/* Whether ALLOC_DEBUG is on. Never in a set-user-ID program, since reports give addresses away. */
bool alloc_setting_wants_debug(char **environment);

#endif
