#include "bytes.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { SHOWN = 48, ESCAPED_SIZE = SHOWN * sizeof "\\xff" };

struct bytes bytes_read(const char *path)
{
    struct stat status;
    FILE *file = fopen(path, "rb");
    cr_assert(file, "%s: %s", path, strerror(errno));
    cr_assert_eq(fstat(fileno(file), &status), 0);

    size_t size = (size_t)status.st_size;
    char *data = calloc(size + 1, 1);
    cr_assert(data);
    cr_assert_eq(fread(data, 1, size, file), size, "%s: short read", path);
    fclose(file);
    return (struct bytes){data, size};
}

static const char *escape(char shown[ESCAPED_SIZE], struct bytes text, size_t from)
{
    char *end = shown;
    for (size_t i = from; i < text.size && i < from + SHOWN; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        if (byte == '\n')
            end = stpcpy(end, "\\n");
        else
            end += sprintf(end, byte >= ' ' && byte <= '~' ? "%c" : "\\x%02x", byte);
    }
    *end = '\0';
    return shown;
}

void bytes_expect(struct bytes actual, struct bytes expected, const char *what)
{
    size_t same = 0;
    while (same < actual.size && same < expected.size && actual.data[same] == expected.data[same])
        same++;

    char got[ESCAPED_SIZE];
    char wanted[ESCAPED_SIZE];
    size_t from = same > SHOWN / 2 ? same - SHOWN / 2 : 0;
    cr_expect(
        same == actual.size && same == expected.size,
        "%s: differs at byte %zu\n  got      \"%s\" (%zu bytes)\n  expected \"%s\" (%zu bytes)",
        what, same, escape(got, actual, from), actual.size, escape(wanted, expected, from),
        expected.size);
}
