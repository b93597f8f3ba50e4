#include "base/setting.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool switches_on(const char *entry, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(entry, prefix, length) == 0 && entry[length] != 0 &&
           strcmp(entry + length, "0") != 0;
}

static bool is_on_in_file(int fd, const char *prefix)
{
    char chunk[1024];
    char entry[32]; /* only its start matters */
    size_t length = 0;
    for (ssize_t count; (count = read(fd, chunk, sizeof chunk)) > 0;) {
        for (ssize_t i = 0; i < count; i++) {
            if (chunk[i] == 0) {
                entry[length] = 0;
                length = 0;
                if (switches_on(entry, prefix))
                    return true;
            } else if (length < sizeof entry - 1) {
                entry[length++] = chunk[i];
            }
        }
    }
    return false;
}

bool alloc_setting_is_on(char **environment, const char *prefix)
{
    if (environment) {
        while (*environment && !switches_on(*environment, prefix))
            environment++;
        return *environment != NULL;
    }
    int saved = errno;
    int fd = open("/proc/self/environ", O_RDONLY | O_CLOEXEC);
    bool on = fd >= 0 && is_on_in_file(fd, prefix);
    if (fd >= 0)
        close(fd);
    errno = saved;
    return on;
}
