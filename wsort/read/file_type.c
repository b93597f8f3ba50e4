#include "read/file_type.h"

#include "base/size.h"

#include <string.h>

#define PACKED(its_name, command)                                                                  \
    .name = (its_name), .remedy = "unpack it first, as with " command, .packed = true

static const struct file_type gzip = {PACKED("gzip", "zcat"), .program = "gzip"};
static const struct file_type xz = {PACKED("xz", "xzcat"), .program = "xz"};
static const struct file_type zstd = {PACKED("zstd", "zstdcat"), .program = "zstd"};
static const struct file_type bzip2 = {PACKED("bzip2", "bzcat"), .program = "bzip2",
                                       .warns_of_loss = true};
static const struct file_type compress = {PACKED("compress", "zcat")};
static const struct file_type lz4 = {PACKED("lz4", "lz4cat")};
static const struct file_type lzip = {PACKED("lzip", "lzip -dc")};
static const struct file_type lzma = {PACKED("lzma", "lzcat")};
static const struct file_type lzop = {PACKED("lzop", "lzop -dc")};
static const struct file_type snappy = {PACKED("snappy", "snzip -dc")};
static const struct file_type zlib = {PACKED("zlib", "pigz -dc")};
static const struct file_type zip = {PACKED("zip", "unzip -p")};
static const struct file_type tar = {PACKED("tar", "tar -xOf")};
static const struct file_type seven_zip = {PACKED("7z", "7z x -so")};
static const struct file_type rar = {PACKED("rar", "unrar p")};
static const struct file_type cpio = {PACKED("cpio", "cpio -i --to-stdout")};
static const struct file_type cab = {PACKED("cab", "cabextract -p")};
static const struct file_type ar = {PACKED("ar", "ar p")};

#define MAGIC(text) .bytes = (text), .size = sizeof(text) - 1

static const struct magic {
    const struct file_type *type;
    const char *bytes;
    size_t size;
    size_t offset;
} magics[] = {
    {&gzip, MAGIC("\x1f\x8b\x08")},
    {&xz, MAGIC("\3757zXZ\0")},
    {&zstd, MAGIC("\x28\xb5\x2f\xfd")},
    {&zstd, MAGIC("P*M\x18")}, /* the skippable frame that pzstd writes first */
    {&bzip2, MAGIC("BZh")},
    {&compress, MAGIC("\x1f\x9d")},
    {&lz4, MAGIC("\x04\x22\x4d\x18")},
    {&lz4, MAGIC("\x02\x21\x4c\x18")},
    {&lzip, MAGIC("LZIP\1")},
    {&lzma, MAGIC("]\0\0")},
    {&lzop, MAGIC("\x89LZO\0")},
    {&snappy, MAGIC("\xff\6\0\0sNaPpY")},
    {&zlib, MAGIC("x\x9c")},
    {&zlib, MAGIC("x\xda")},
    {&zip, MAGIC("PK\3\4")},
    {&zip, MAGIC("PK\5\6")},
    {&zip, MAGIC("PK\7\x08")},
    {&seven_zip, MAGIC("7z\xbc\xaf\x27\x1c")},
    {&rar, MAGIC("Rar!\x1a\7")},
    {&cpio, MAGIC("07070")},
    {&cab, MAGIC("MSCF\0\0\0\0")},
    {&ar, MAGIC("!<arch>\n")},
    {&tar, MAGIC("ustar"), .offset = 257},
};

static bool has_at(const char *head, size_t size, size_t offset, const char *bytes, size_t count)
{
    return size >= offset + count && memcmp(head + offset, bytes, count) == 0;
}

/* Returns whether these are lines with no control character. Every packed format has one in its
 * header. */
static bool are_text_lines(const char *text, size_t size)
{
    bool has_line_end = false;
    for (size_t at = 0; at < size; at++) {
        bool line_end = text[at] == '\n' || text[at] == '\r';
        if ((unsigned char)text[at] < ' ' && !line_end && text[at] != '\t')
            return false;
        has_line_end |= line_end;
    }
    return has_line_end;
}

/* After "BZh" comes a digit for the block size, and then the magic number of a block or of the
 * stream's end. A short file is checked as far as it goes. */
static bool has_bzip2_header(const char *head, size_t size)
{
    if (size < 5 || head[3] < '1' || head[3] > '9')
        return false;
    size_t there = size < 10 ? size - 4 : 6;
    return memcmp(head + 4, "1AY&SY", there) == 0 || memcmp(head + 4, "\x17rE8P\x90", there) == 0;
}

/* A magic number that could be the start of a word needs more of its header behind it. */
static bool is_confirmed(const struct magic *magic, const char *head, size_t size)
{
    const struct file_type *type = magic->type;
    if (type == &ar) /* the end of the first member's header; all the rest may be text */
        return has_at(head, size, 66, "`\n", 2);
    if (type == &tar) /* the last byte of the header's padding, and the magic number's end */
        return has_at(head, size, 511, "", 1) && (head[262] == 0 || head[264] == 0);
    if (type == &cpio) /* the shortest header, all digits */
        return size > 76 && memchr(head, 0, size) && strspn(head, "0123456789ABCDEFabcdef") >= 76;
    if (type == &bzip2 && !has_bzip2_header(head, size))
        return false;
    return size > 2 && !are_text_lines(head + magic->size, size - magic->size);
}

const struct file_type *file_type_of(const char *head, size_t size)
{
    for (const struct magic *magic = magics; magic < magics + sizeof magics / sizeof *magics;
         magic++)
        if (has_at(head, size, magic->offset, magic->bytes, magic->size) &&
            is_confirmed(magic, head, size))
            return magic->type;
    return NULL;
}

/* Three bytes come about by chance in a long list of arbitrary bytes. So within text, gzip's flags,
 * extra flags and operating system must have values that RFC 1952 defines. */
static bool has_gzip_header(const char *head, size_t size)
{
    const unsigned char *bytes = (const unsigned char *)head;
    return size >= 10 && bytes[3] < 0x20 && (bytes[8] == 0 || bytes[8] == 2 || bytes[8] == 4) &&
           (bytes[9] <= 13 || bytes[9] == 255);
}

static const char *find_stream(const struct magic *magic, const char *at, const char *end)
{
    for (; (at = memmem(at, (size_t)(end - at), magic->bytes, magic->size)); at++) {
        size_t size = size_min((size_t)(end - at), LONGEST_HEADER);
        if (is_confirmed(magic, at, size) && (magic->type != &gzip || has_gzip_header(at, size)))
            return at;
    }
    return NULL;
}

struct joined_file file_type_find(const char *text, size_t size)
{
    struct joined_file first = {0};
    /* Each of these streams has a NUL or 0xfd near its start. UTF-8 has neither, and so is spared
     * the slower search. */
    if (!memchr(text, 0, size) && !memchr(text, 0xfd, size))
        return first;
    for (const struct magic *magic = magics; magic < magics + sizeof magics / sizeof *magics;
         magic++) {
        const char *start = magic->type->program ? find_stream(magic, text, text + size) : NULL;
        if (start && (!first.start || start < first.start))
            first = (struct joined_file){start, magic->type};
    }
    return first;
}
