#include "base/temporary.h"

#include "base/io.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define PRIVATE (S_IRUSR | S_IWUSR)

struct temporary_name temporary_name(void)
{
    uint64_t bits;
    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) != sizeof bits) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        bits = (uint64_t)getpid() << 40 ^ (uint64_t)now.tv_sec << 30 ^ (uint64_t)now.tv_nsec;
    }
    struct temporary_name name;
    snprintf(name.text, sizeof name.text, ".wsort-%016" PRIx64, bits);
    return name;
}

static bool make_path(char path[PATH_MAX], const char *folder)
{
    return snprintf(path, PATH_MAX, "%s/%s", folder, temporary_name().text) < PATH_MAX;
}

/* The mode matters here too: NFS only renames an open file that is unlinked, to .nfsXXXX, and so
 * linkat can still name it. */
static int create_and_unlink(int base, const char *path, mode_t mode)
{
    int fd = openat(base, path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    int result = fd >= 0 && unlinkat(base, path, 0) == 0 ? fd : -errno;
    if (result < 0 && fd >= 0)
        close(fd);
    return result;
}

/* Some FUSE file systems lose a file with its name. Others only stream it to a server: it cannot be
 * read back, and gets its name again when it is closed. Returns 0 or a negative errno. */
static int try_unlinked_file(int base, const char *path)
{
    int fd = create_and_unlink(base, path, PRIVATE);
    if (fd < 0)
        return fd;
    char byte = '\n';
    ssize_t put = write_at(fd, &byte, 1, 0);
    /* A full disk and the like are for the real file to report. */
    bool works = put < 0 ? put != -ENOENT && put != -ESTALE : read_at(fd, &byte, 1, 0) == 1;
    close(fd);
    if (works)
        return 0;
    unlinkat(base, path, 0);
    return -EOPNOTSUPP;
}

static int open_unlinked(int base, const char *folder, mode_t mode)
{
    char trial[PATH_MAX];
    char path[PATH_MAX];
    if (!make_path(trial, folder) || !make_path(path, folder))
        return -ENAMETOOLONG;

    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int result = try_unlinked_file(base, trial);
    if (result == 0)
        result = create_and_unlink(base, path, mode);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return result;
}

static int open_nameless(int base, const char *folder, mode_t mode)
{
    int fd = TEMP_FAILURE_RETRY(openat(base, folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode));
    if (fd >= 0)
        return fd;
    /* A file system without O_TMPFILE gives EOPNOTSUPP, and a kernel without it EISDIR. */
    return errno == EOPNOTSUPP || errno == EISDIR ? open_unlinked(base, folder, mode) : -errno;
}

int temporary_open(const char *folder)
{
    return open_nameless(AT_FDCWD, folder, PRIVATE);
}

int temporary_open_in(int folder, mode_t mode)
{
    return open_nameless(folder, ".", mode);
}
