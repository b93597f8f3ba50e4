#include "capture.h"

#include "status.h"

#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

void capture_open(struct capture *capture, off_t limit, int *output, int *errors)
{
    int file = memfd_create("output", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (file < 0 || fallocate(file, FALLOC_FL_KEEP_SIZE, 0, limit) != 0)
        err(EXIT_TROUBLE, "cannot set aside %lld bytes for the output", (long long)limit);

    /* The command gets the file opened anew and locked. The lock lasts until the last copy of that
     * descriptor is closed, which is how capture_seal knows. */
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    *output = open(path, O_WRONLY | O_CLOEXEC);
    if (*output < 0 || flock(*output, LOCK_EX) != 0)
        err(EXIT_TROUBLE, "%s", path);

    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0 || fcntl(ends[0], F_SETFL, O_NONBLOCK) != 0)
        err(EXIT_TROUBLE, "cannot make a pipe");
    *errors = ends[1];
    *capture = (struct capture){.output = file, .limit = limit, .errors = ends[0]};
}

bool capture_read_errors(struct capture *capture)
{
    if (capture->errors < 0)
        return false;
    if (capture->tail_length == sizeof capture->tail) {
        capture->tail_length /= 2;
        memcpy(capture->tail, capture->tail + capture->tail_length, capture->tail_length);
    }
    ssize_t count = read(capture->errors, capture->tail + capture->tail_length,
                         sizeof capture->tail - capture->tail_length);
    if (count == 0) {
        close(capture->errors);
        capture->errors = -1;
    } else if (count > 0) {
        capture->tail_length += (size_t)count;
    }
    return count > 0;
}

bool capture_is_over_limit(const struct capture *capture)
{
    struct stat status;
    if (fstat(capture->output, &status) != 0)
        err(EXIT_TROUBLE, "cannot measure the output");
    return status.st_size > capture->limit;
}

bool capture_seal(const struct capture *capture)
{
    return flock(capture->output, LOCK_EX | LOCK_NB) == 0 &&
           fcntl(capture->output, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_GROW | F_SEAL_SHRINK) == 0;
}

void capture_deliver(struct capture *capture, int file)
{
    for (off_t done = 0; done <= capture->limit;) {
        ssize_t count = sendfile(file, capture->output, &done, (size_t)(capture->limit + 1 - done));
        if (count < 0)
            err(EXIT_TROUBLE, "cannot save the output");
        if (count == 0)
            break;
    }
    while (capture_read_errors(capture))
        continue;
    fwrite(capture->tail, 1, capture->tail_length, stderr);
}
