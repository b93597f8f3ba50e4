#include "write/put.h"

#include "base/size.h"

static size_t writer_room(const struct writer *writer)
{
    return (size_t)(writer->end - writer->at);
}

bool put_bytes(struct writer *writer, struct word bytes)
{
    for (;;) {
        size_t size = size_min(bytes.size, writer_room(writer));
        memcpy(writer->at, bytes.text, size);
        writer->at += size;
        if (size == bytes.size)
            return true;
        bytes = word_from(bytes, size);
        if (!writer_next_buffer(writer))
            return false;
    }
}

/* Up to this many copies are made one by one. A call of memcpy costs about as much. */
enum { FEW_COPIES = 32 };

/* Fills `size` bytes, which must fit the output buffer, with copies of a line. After the first few,
 * it doubles what it has written. */
static void repeat(char *to, struct word prefix, struct word rest, char line_end, size_t size)
{
    char *at = to;
    for (size_t made = 0; made < FEW_COPIES && at < to + size; made++)
        at = copy_line(at, prefix, rest, line_end);
    for (size_t done = (size_t)(at - to); done < size; done *= 2)
        memcpy(to + done, to, size_min(done, size - done));
}

bool put_lines(struct writer *writer, struct word prefix, struct word rest, uint64_t copies)
{
    const char *line_end = &writer->output->line_end;
    size_t size = prefix.size + rest.size + 1;
    for (;;) {
        size_t fitting =
            copies * size <= writer_room(writer) ? (size_t)copies : writer_room(writer) / size;
        repeat(writer->at, prefix, rest, *line_end, fitting * size);
        writer->at += fitting * size;
        copies -= fitting;
        if (copies == 0)
            return true;
        /* The next one runs over into a new buffer. */
        if (!put_bytes(writer, prefix) || !put_bytes(writer, rest) ||
            !put_bytes(writer, (struct word){line_end, 1}))
            return false;
        copies--;
    }
}

bool put_count(struct writer *writer, uint64_t count, int width, char behind)
{
    char text[] = "                    ";
    char *end = text + sizeof text - 1;
    char *start = end;
    *end = behind;
    for (; count > 0; count /= 10)
        *--start = (char)('0' + count % 10);
    start = start < end - width ? start : end - width;
    return put_bytes(writer, (struct word){start, (size_t)(end + 1 - start)});
}
