#include "malloc/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <unistd.h>

/* Out of the way of the numbers that programs and shells choose for themselves. */
#define LOWEST_COPY 100

static struct {
    bool open;
    int copy;
    struct stat file;
} report;

void alloc_report_open(void)
{
    if (report.open)
        return;
    int saved = errno;
    report.open = fstat(STDERR_FILENO, &report.file) == 0;
    report.copy = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, LOWEST_COPY);
    errno = saved;
}

/* The program may have closed the descriptor, and opened a file of its own under that number. */
static bool leads_to_file(int fd)
{
    struct stat now;
    return fstat(fd, &now) == 0 && now.st_dev == report.file.st_dev &&
           now.st_ino == report.file.st_ino;
}

int alloc_report_fd(void)
{
    if (!report.open)
        return -1;
    if (leads_to_file(report.copy))
        return report.copy;
    return leads_to_file(STDERR_FILENO) ? STDERR_FILENO : -1;
}
