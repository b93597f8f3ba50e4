#include "read/chunk.h"

#include "bucket/plan.h"

bool chunk_reserve(struct buffer *buffer, const char *name, size_t size, size_t unended,
                   size_t more)
{
    size_t longest = plan_longest_line(buffer->job);
    if (unended > longest)
        return job_fail(
            buffer->job, name,
            "a line is longer than %zu bytes, the most that the memory budget allows; raise -S",
            longest);
    return buffer_reserve(buffer, size + more + 1);
}
