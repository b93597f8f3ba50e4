#include "base/setting.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

static enum setting parse(const char *entry, const char *prefix)
{
    size_t length = strlen(prefix);
    if (strncmp(entry, prefix, length) != 0 || entry[length] == 0)
        return SETTING_UNSET;
    return strcmp(entry + length, "0") == 0 ? SETTING_OFF : SETTING_ON;
}

static enum setting find_in_file(int fd, const char *prefix)
{
    char chunk[1024];
    char entry[32] = ""; /* only its start matters */
    size_t length = 0;
    for (ssize_t count; (count = read(fd, chunk, sizeof chunk)) > 0;) {
        for (ssize_t i = 0; i < count; i++) {
            if (chunk[i] == 0) {
                entry[length] = 0;
                length = 0;
                enum setting setting = parse(entry, prefix);
                if (setting != SETTING_UNSET)
                    return setting;
            } else if (length < sizeof entry - 1) {
                entry[length++] = chunk[i];
            }
        }
    }
    return SETTING_UNSET;
}

enum setting alloc_setting(char **environment, const char *prefix)
{
    enum setting setting = SETTING_UNSET;
    if (environment) {
        while (*environment && setting == SETTING_UNSET)
            setting = parse(*environment++, prefix);
        return setting;
    }
    int saved = errno;
    int fd = open("/proc/self/environ", O_RDONLY | O_CLOEXEC);
    if (fd >= 0) {
        setting = find_in_file(fd, prefix);
        close(fd);
    }
    errno = saved;
    return setting;
}

bool alloc_setting_wants_debug(char **environment)
{
    return alloc_setting(environment, "ALLOC_DEBUG=") == SETTING_ON && !getauxval(AT_SECURE);
}
