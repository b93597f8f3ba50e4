/*
 * first_difference EXPECTED ACTUAL
 *
 * Prints the first line in which two files differ, as in
 *
 *     line 3: expected "fig", got "pear"
 *
 * The message is one short line of printable ASCII, whatever the files hold. As with cmp(1), the
 * exit status is 0 if they are the same, 1 if they differ, and 2 for trouble.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_DIFFERENT = 1, EXIT_TROUBLE = 2 };

/* A long line is cut to so many bytes on either side of the first one that differs. */
enum { CONTEXT = 40 };

struct line {
    char *bytes;
    size_t room;
    size_t length; /* with the newline; 0 at the end of the file */
};

static FILE *open_file(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        err(EXIT_TROUBLE, "%s", path);
    return file;
}

static void read_line(struct line *line, FILE *file, const char *path)
{
    ssize_t length = getline(&line->bytes, &line->room, file);
    if (length < 0 && !feof(file))
        err(EXIT_TROUBLE, "%s", path);
    line->length = length < 0 ? 0 : (size_t)length;
}

static size_t common_prefix(const struct line *left, const struct line *right)
{
    size_t i = 0;
    while (i < left->length && i < right->length && left->bytes[i] == right->bytes[i])
        i++;
    return i;
}

static void print_byte(unsigned char byte)
{
    static const char named[] = "\"\\\r\t";
    static const char names[] = "\"\\rt";
    const char *found = memchr(named, byte, sizeof named - 1);
    if (found)
        printf("\\%c", names[found - named]);
    else if (byte < ' ' || byte > '~')
        printf("\\x%02x", byte);
    else
        putchar(byte);
}

static void print_line(const struct line *line, size_t column)
{
    if (line->length == 0) {
        fputs("the end of the output", stdout);
        return;
    }
    size_t length = line->length - (line->bytes[line->length - 1] == '\n');
    size_t from = column > CONTEXT ? column - CONTEXT : 0;
    size_t to = length > column + CONTEXT ? column + CONTEXT : length;
    fputs(from > 0 ? "...\"" : "\"", stdout);
    for (size_t i = from; i < to; i++)
        print_byte((unsigned char)line->bytes[i]);
    fputs(to < length ? "\"..." : "\"", stdout);
    if (length == line->length)
        fputs(" without a newline", stdout);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(EXIT_TROUBLE, "usage: first_difference EXPECTED ACTUAL");
    FILE *expected_file = open_file(argv[1]);
    FILE *actual_file = open_file(argv[2]);
    static struct line expected;
    static struct line actual;

    for (unsigned long long number = 1;; number++) {
        read_line(&expected, expected_file, argv[1]);
        read_line(&actual, actual_file, argv[2]);
        size_t column = common_prefix(&expected, &actual);
        if (column < expected.length || column < actual.length) {
            printf("line %llu: expected ", number);
            print_line(&expected, column);
            fputs(", got ", stdout);
            print_line(&actual, column);
            putchar('\n');
            return EXIT_DIFFERENT;
        }
        if (expected.length == 0)
            return EXIT_SUCCESS;
    }
}
