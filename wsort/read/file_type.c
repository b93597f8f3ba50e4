#include "read/file_type.h"

#include "base/size.h"

#include <string.h>

/* Made by `gzip -n`. */
static const char gzip_trailer[] =
    "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03\x63\x28\x2f\xce\x2f\x2a\xb1\x52\x28\xc9\x48\x55"
    "\x48\xcd\x4b\x61\x00\x00\xe3\xca\x5a\xf3\x10\x00\x00\x00";
/* Made by `xz -0 --check=crc32`. */
static const char xz_trailer[] =
    "\xfd\x37\x7a\x58\x5a\x00\x00\x01\x69\x22\xde\x36\x02\x00\x21\x01\x0c\x00\x00\x00\x8f\x98"
    "\x41\x9c\x01\x00\x0f\x00\x77\x73\x6f\x72\x74\x3a\x20\x74\x68\x65\x20\x65\x6e\x64\x00\x00"
    "\xe3\xca\x5a\xf3\x00\x01\x24\x10\xe9\x44\xd9\xcc\x90\x42\x99\x0d\x01\x00\x00\x00\x00\x01"
    "\x59\x5a";
/* Made by `zstd`. */
static const char zstd_trailer[] =
    "\x28\xb5\x2f\xfd\x04\x58\x81\x00\x00\x00\x77\x73\x6f\x72\x74\x3a\x20\x74\x68\x65\x20\x65"
    "\x6e\x64\x00\x34\x4a\xfd\xd8";
/* Made by `bzip2 -1`. */
static const char bzip2_trailer[] =
    "\x42\x5a\x68\x31\x31\x41\x59\x26\x53\x59\x37\x61\x4d\x26\x00\x00\x00\xd9\x80\x40\x00\x40"
    "\x00\x00\x10\x06\x41\x9c\x80\x20\x00\x31\x03\x40\xd0\x20\x06\x8d\x10\xd3\x24\x01\x14\x77"
    "\xba\xcf\x8b\xb9\x22\x9c\x28\x48\x1b\xb0\xa6\x93\x00";

#define PACKED(its_name, its_suffix, command)                                                      \
    .name = (its_name), .suffix = (its_suffix), .remedy = "unpack it first, as with " command,     \
    .packed = true
#define UNPACKED_BY(its_program)                                                                   \
    .program = #its_program, .trailer = {its_program##_trailer, sizeof its_program##_trailer - 1}

static const struct file_type gzip = {PACKED("gzip", ".gz", "zcat"), UNPACKED_BY(gzip)};
static const struct file_type xz = {PACKED("xz", ".xz", "xzcat"), UNPACKED_BY(xz)};
static const struct file_type zstd = {PACKED("zstd", ".zst", "zstdcat"), UNPACKED_BY(zstd)};
static const struct file_type bzip2 = {PACKED("bzip2", ".bz2", "bzcat"), UNPACKED_BY(bzip2)};
static const struct file_type compress = {PACKED("compress", ".Z", "zcat")};
static const struct file_type lz4 = {PACKED("lz4", ".lz4", "lz4cat")};
static const struct file_type lzip = {PACKED("lzip", ".lz", "lzip -dc")};
static const struct file_type lzma = {PACKED("lzma", ".lzma", "lzcat")};
static const struct file_type lzop = {PACKED("lzop", ".lzo", "lzop -dc")};
static const struct file_type snappy = {PACKED("snappy", ".sz", "snzip -dc")};
static const struct file_type zlib = {PACKED("zlib", NULL, "pigz -dc")};
static const struct file_type zip = {PACKED("zip", ".zip", "unzip -p")};
static const struct file_type tar = {PACKED("tar", ".tar", "tar -xOf")};
static const struct file_type seven_zip = {PACKED("7z", ".7z", "7z x -so")};
static const struct file_type rar = {PACKED("rar", ".rar", "unrar p")};
static const struct file_type cpio = {PACKED("cpio", ".cpio", "cpio -i --to-stdout")};
static const struct file_type cab = {PACKED("cab", ".cab", "cabextract -p")};
static const struct file_type ar = {PACKED("ar", NULL, "ar p")};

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
    {&zstd, MAGIC("*M\x18"), .offset = 1}, /* a skippable frame, as pzstd writes first */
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
    if (type == &zstd && magic->offset > 0 && (head[0] & 0xf0) != 0x50) /* RFC 8878, 3.1.2 */
        return false;
    size_t end = magic->offset + magic->size;
    return size > 2 && !are_text_lines(head + end, size - end);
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

size_t bgzf_block_size(const char *head, size_t size)
{
    if (size < BGZF_HEADER_SIZE || !has_at(head, size, 0, BGZF_END, 4) ||
        !has_at(head, size, 10, &BGZF_END[10], 6))
        return 0;
    size_t block = (unsigned char)head[16] + 256U * (unsigned char)head[17] + 1;
    return block >= sizeof BGZF_END - 1 ? block : 0;
}

const struct file_type *file_type_of_name(const char *name)
{
    const char *suffix = strrchr(name, '.');
    for (size_t i = 0; suffix && i < sizeof magics / sizeof *magics; i++)
        if (magics[i].type->suffix && strcmp(suffix, magics[i].type->suffix) == 0)
            return magics[i].type;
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
        /* A skippable frame holds no lines, and the frame behind it is found. */
        bool sought = magic->type->program && magic->offset == 0;
        const char *start = sought ? find_stream(magic, text, text + size) : NULL;
        if (start && (!first.start || start < first.start))
            first = (struct joined_file){start, magic->type};
    }
    return first;
}
