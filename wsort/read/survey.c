#include "read/survey.h"

#include "base/io.h"
#include "base/size.h"
#include "base/word.h"
#include "read/source.h"

#include <unistd.h>

/* A probe is made larger while it finds few lines. Of a long line, the start is enough for a
 * splitter, unless a key may lie further on. */
enum { FIRST_PROBE = 512, LARGEST_PROBE = 8192, LINES_WANTED = 8, KEPT_OF_A_LINE = 256 };

/* What a probe may add to the sample. */
enum { KEPT_OF_A_PROBE = LINES_WANTED * (KEPT_OF_A_LINE + 1) };

static size_t kept_of_a_line(const struct job *job)
{
    return job->options->key_count > 0 ? KEPT_OF_A_PROBE - 2 : KEPT_OF_A_LINE;
}

/* Many probes see more of an ordered file; few cost less, above all on a cold disk. Only inputs
 * that get more than a thousand buckets need more than a few hundred. */
static size_t probes_for(uint64_t bytes)
{
    return size_clamp(bytes / MIB, size_clamp(bytes / (64 * KIB), 16, 256), 4096);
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
    for (size_t i = 0; i < input_count(options); i++) {
        struct stat status;
        if (!path_check(job, input_path(options, i), &status))
            return false;
        if (!S_ISREG(status.st_mode))
            *bytes = UNKNOWN_SIZE;
        else if (*bytes != UNKNOWN_SIZE)
            *bytes += (uint64_t)status.st_size;
        size_unreliable |= may_be_virtual(&status);
        if (S_ISREG(status.st_mode) && status.st_size > 0 &&
            !look_into(job, input_path(options, i), bytes))
            return false;
    }
    /* Files of /proc and /sys may be larger than stat says. That matters only if the input seems
     * small, because it would then get too little memory. */
    if (size_unreliable && *bytes < SMALL_INPUT)
        *bytes = UNKNOWN_SIZE;
    return true;
}

bool survey_pipe(struct job *job, uint64_t *bytes)
{
    static char start[HEAD_SIZE];
    const struct options *options = job->options;
    struct stat status;
    if (input_count(options) > 1 || !path_is_standard(options->paths[0]) ||
        *bytes != UNKNOWN_SIZE || fstat(STDIN_FILENO, &status) != 0 || S_ISREG(status.st_mode))
        return true;
    ssize_t got = read_on(STDIN_FILENO, start, sizeof start);
    if (got < 0)
        return job_fail_errno(job, path_name(options, options->paths[0]), (int)-got);
    job->pipe_start = (struct word){start, (size_t)got};
    if ((size_t)got < sizeof start && !is_unpacked(options, file_type_of(start, (size_t)got)))
        *bytes = (size_t)got;
    return true;
}

/* Appends the lines that start within one probe. Returns the size for the next. A failed read is
 * for the reader to report. */
static size_t probe(const struct job *job, const struct source *source, uint64_t offset,
                    size_t size, struct chunk *chunk)
{
    char line_end = job->options->line_end;
    size_t most = kept_of_a_line(job);
    char text[LARGEST_PROBE];
    ssize_t got = read_at(source->fd, text, size, offset);
    const char *end = text + (got > 0 ? got : 0);
    char *to = chunk->text + chunk->size;
    const char *full = to + KEPT_OF_A_PROBE;
    size_t lines = 0;
    for (const char *line = memchr(text, line_end, (size_t)(end - text)), *next; line;
         line = next) {
        line++;
        next = memchr(line, line_end, (size_t)(end - line));
        size_t kept = size_min((size_t)((next ? next : end) - line), most);
        if ((!next && kept < most) || to + kept >= full)
            break;
        to = mempcpy(to, line, kept);
        *to++ = line_end;
        lines++;
    }
    chunk->size = (size_t)(to - chunk->text);
    if (lines < LINES_WANTED / 2)
        return size_min(2 * size, LARGEST_PROBE);
    return lines > 2 * LINES_WANTED ? size_max(size / 2, FIRST_PROBE) : size;
}

/* Moves the offset to the next line end, but not beyond `limit`. */
static uint64_t pass_long_line(const struct job *job, const struct source *source, uint64_t offset,
                               uint64_t limit)
{
    char text[8 * LARGEST_PROBE];
    for (ssize_t got; offset < limit && (got = read_at(source->fd, text, sizeof text, offset)) > 0;
         offset += (size_t)got) {
        const char *end = memchr(text, job->options->line_end, (size_t)got);
        if (end)
            return offset + (size_t)(end - text);
    }
    return limit;
}

/* Probes miss the starts of very long lines. That costs little in memory, but a spill with too few
 * buckets must be written again. So an input that may spill is read on until a line starts. */
static size_t probe_near(const struct job *job, const struct source *source, uint64_t offset,
                         uint64_t stride, size_t size, struct chunk *chunk)
{
    size_t before = chunk->size;
    size_t next_size = probe(job, source, offset, size, chunk);
    if (chunk->size == before && job->options->lines && job->input_bytes > job->budget / 4)
        probe(job, source, pass_long_line(job, source, offset, offset + stride), LARGEST_PROBE,
              chunk);
    return next_size;
}

bool survey_probe(struct job *job, struct chunk *chunk)
{
    uint64_t bytes = job->input_bytes;
    size_t probes = probes_for(bytes);
    uint64_t stride = bytes / probes + 1;
    uint64_t offset = stride / 2;
    size_t size = FIRST_PROBE;
    *chunk = (struct chunk){
        .text = job_malloc(job, probes * KEPT_OF_A_PROBE + SLACK), .raw = true, .separator = -1};
    if (!chunk->text)
        return false;
    for (size_t i = 0; i < input_count(job->options); i++) {
        struct source source;
        if (!source_open(job, &source, input_path(job->options, i)))
            return false;
        for (; probes > 0 && offset < source.end; offset += stride, probes--)
            if (offset >= source.start)
                size = probe_near(job, &source, offset, stride, size, chunk);
        offset -= source.end;
        source_close(&source);
    }
    return true;
}
