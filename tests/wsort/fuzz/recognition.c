#include "recognition.h"

#include "base/size.h"
#include "read/recognise.h"
#include "require.h"

#include <string.h>

/* The starts of real streams, each of which must be found behind any text. */
static const struct stream_start {
    const char *program;
    struct bytes bytes;
} streams[] = {
    {"gzip", BYTES("\x1f\x8b\x08\0\0\0\0\0\0\3\3\0\n")},
    {"xz", BYTES("\3757zXZ\0\0\4\xe6\xd6\xb4\x46\0\n")},
    {"zstd", BYTES("\x28\xb5\x2f\xfd\x24\0\1\0\0\n")},
    {"bzip2", BYTES("BZh9\x17rE8P\x90\0\0\0\0\n")},
};

/* The copy has no spare byte, so that AddressSanitizer sees a read past either end. */
static struct bytes join(struct bytes first, struct bytes second)
{
    struct bytes both = {malloc(first.size + second.size), first.size + second.size};
    REQUIRE(both.data);
    memcpy(both.data, first.data, first.size);
    memcpy(both.data + first.size, second.data, second.size);
    return both;
}

/* Returns where another file begins when `tail` follows `head`, or SIZE_MAX. */
static size_t find_joined(struct bytes head, struct bytes tail)
{
    struct bytes text = join(head, tail);
    struct joined_file joined = recognise_joined(text.data, text.size);
    size_t offset = joined.start ? (size_t)(joined.start - text.data) : SIZE_MAX;
    REQUIRE(!joined.start || (offset < text.size && joined.type));
    free(text.data);
    return offset;
}

static struct format format_of(const struct options *options, struct bytes head, struct bytes tail)
{
    struct bytes text = join(head, tail);
    struct format format = recognise(options, text.data, size_min(text.size, HEAD_SIZE));
    free(text.data);
    return format;
}

static bool is_printable_ascii(struct bytes text)
{
    for (size_t i = 0; i < text.size; i++)
        if ((text.data[i] < ' ' || text.data[i] > '~') && text.data[i] != '\n')
            return false;
    return true;
}

void check_recognition(const struct options *options, struct bytes head)
{
    if (head.size == 0)
        return;
    struct format format = format_of(options, head, (struct bytes)BYTES(""));
    REQUIRE(format.mark_size <= head.size);
    size_t joined_at = find_joined(head, (struct bytes)BYTES("\n"));

    /* A list of plain words is never taken for anything else, unless it is an archive of text. */
    if (is_printable_ascii(head) && head.data[head.size - 1] == '\n') {
        REQUIRE(!format.foreign || strcmp(format.foreign->name, "ar") == 0);
        REQUIRE(format.encoding == PLAIN_BYTES && joined_at == SIZE_MAX);
    }

    const struct stream_start *stream = &streams[head.size % (sizeof streams / sizeof *streams)];
    REQUIRE(find_joined(head, stream->bytes) <= head.size);
    const struct file_type *type = format_of(options, stream->bytes, head).foreign;
    REQUIRE(type && type->program && strcmp(type->program, stream->program) == 0);
}
