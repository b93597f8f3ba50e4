#include "read/survey.h"

#include "base/io.h"
#include "base/size.h"
#include "base/word.h"
#include "read/source.h"

enum { PROBE_SIZE = 512 };

/* Many probes see more of an ordered file; few cost less, above all on a cold disk. Only inputs
 * that get more than a thousand buckets need more than a few hundred. */
static size_t probes_for(uint64_t bytes)
{
    return size_clamp(bytes / MIB, size_clamp(bytes / (64 * KIB), 16, 256), 2048);
}

/* Sets `bytes` to UNKNOWN_SIZE if the file is to be decompressed. Opening the file also reveals
 * errors that stat and access cannot. */
static bool look_into(struct job *job, const char *path, uint64_t *bytes)
{
    struct source source;
    char header[LONGEST_HEADER];
    if (!source_open(job, &source, path))
        return false;
    ssize_t got = read_at(source.fd, header, sizeof header, source.start);
    source_close(&source);
    if (got < 0)
        return job_fail_errno(job, source.name, (int)-got);
    if (is_unpacked(job->options, file_type_of(header, (size_t)got)))
        *bytes = UNKNOWN_SIZE;
    return true;
}

bool survey_size(struct job *job, uint64_t *bytes)
{
    const struct options *options = job->options;
    bool size_unreliable = false;
    *bytes = 0;
    for (size_t i = 0; i < options->path_count; i++) {
        struct stat status;
        if (!path_check(job, options->paths[i], &status))
            return false;
        if (!S_ISREG(status.st_mode))
            *bytes = UNKNOWN_SIZE;
        else if (*bytes != UNKNOWN_SIZE)
            *bytes += (uint64_t)status.st_size;
        size_unreliable |= may_be_virtual(&status);
        if (S_ISREG(status.st_mode) && status.st_size > 0 &&
            !look_into(job, options->paths[i], bytes))
            return false;
    }
    /* Files of /proc and /sys may be larger than stat says. That matters only if the input seems
     * small, because it would then get too little memory. */
    if (size_unreliable && *bytes < SMALL_INPUT)
        *bytes = UNKNOWN_SIZE;
    return true;
}

/* Appends the whole lines of one probe. A failed read is for the reader to report. */
static void probe(const struct source *source, uint64_t offset, char line_end, struct chunk *chunk)
{
    char text[PROBE_SIZE];
    ssize_t got = read_at(source->fd, text, sizeof text, offset);
    const char *first = got > 0 ? memchr(text, line_end, (size_t)got) : NULL;
    if (!first)
        return;
    size_t size = (size_t)((const char *)memrchr(text, line_end, (size_t)got) - first);
    memcpy(chunk->text + chunk->size, first + 1, size);
    chunk->size += size;
}

bool survey_probe(struct job *job, struct chunk *chunk)
{
    uint64_t bytes = job->input_bytes;
    size_t probes = probes_for(bytes);
    uint64_t stride = bytes / probes + 1;
    uint64_t offset = stride / 2;
    *chunk = (struct chunk){.text = job_malloc(job, probes * PROBE_SIZE + SLACK), .raw = true};
    if (!chunk->text)
        return false;
    for (size_t i = 0; i < job->options->path_count; i++) {
        struct source source;
        if (!source_open(job, &source, job->options->paths[i]))
            return false;
        for (; probes > 0 && offset < source.end; offset += stride, probes--)
            if (offset >= source.start)
                probe(&source, offset, job->options->line_end, chunk);
        offset -= source.end;
        source_close(&source);
    }
    return true;
}
