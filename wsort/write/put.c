#include "write/put.h"

#include "base/size.h"

static size_t writer_room(const struct writer *writer)
{
    return (size_t)(writer->end - writer->at);
}

/* Writes a word of any size, across several output buffers if need be. */
static bool put_word(struct writer *writer, struct word word)
{
    for (;;) {
        size_t size = size_min(word.size, writer_room(writer));
        memcpy(writer->at, word.text, size);
        writer->at += size;
        if (size == word.size)
            return true;
        word = word_from(word, size);
        if (!writer_next_buffer(writer))
            return false;
    }
}

/* Up to this many copies are made one by one. A call of memcpy costs about as much. */
enum { FEW_COPIES = 32 };

/* Fills `size` bytes, which must fit the output buffer, with copies of a word. After the first few,
 * it doubles what it has written. */
static void repeat(char *to, struct word prefix, struct word rest, size_t size)
{
    char *at = to;
    for (size_t made = 0; made < FEW_COPIES && at < to + size; made++)
        at = copy_whole(at, prefix, rest);
    for (size_t done = (size_t)(at - to); done < size; done *= 2)
        memcpy(to + done, to, size_min(done, size - done));
}

bool put_copies(struct writer *writer, struct word prefix, struct word rest, uint64_t copies)
{
    size_t size = prefix.size + rest.size;
    for (;;) {
        size_t fitting =
            copies * size <= writer_room(writer) ? (size_t)copies : writer_room(writer) / size;
        repeat(writer->at, prefix, rest, fitting * size);
        writer->at += fitting * size;
        copies -= fitting;
        if (copies == 0)
            return true;
        /* The next one runs over into a new buffer. */
        if (!put_word(writer, prefix) || !put_word(writer, rest))
            return false;
        copies--;
    }
}

bool put_count(struct writer *writer, uint64_t count)
{
    char text[] = "                     ";
    char *space = text + sizeof text - 2;
    char *start = space;
    for (; count > 0; count /= 10)
        *--start = (char)('0' + count % 10);
    start = start < space - 7 ? start : space - 7;
    return put_word(writer, (struct word){start, (size_t)(space + 1 - start)});
}
