#include "read/chunk.h"

#include "bucket/plan.h"

bool chunk_fail_too_long(struct job *job, const char *name)
{
    return job_fail(
        job, name,
        "a line is longer than %zu bytes, the most that the memory budget allows; raise -S",
        plan_longest_line(job));
}

bool chunk_reserve(struct buffer *buffer, const char *name, size_t size, size_t unended,
                   size_t more)
{
    if (unended > plan_longest_line(buffer->job))
        return chunk_fail_too_long(buffer->job, name);
    return buffer_reserve(buffer, size + more + 1);
}
