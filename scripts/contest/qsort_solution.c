/*
 * The exercise solved the plain way, as a yardstick: fgets, a copy of each word, qsort, puts.
 * Like any solution on C strings, it is wrong on a list that holds NUL bytes.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_LIMIT = 100 };

static _Noreturn void die(const char *what)
{
    perror(what);
    exit(EXIT_FAILURE);
}

static int compare_words(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static void skip_rest_of_line(void)
{
    int byte = 0;
    do
        byte = getchar();
    while (byte != '\n' && byte != EOF);
}

/* Returns a copy of the next word, or NULL at the end of the input. */
static char *read_word(void)
{
    char line[WORD_LIMIT + 2];
    while (fgets(line, sizeof line, stdin)) {
        size_t length = strcspn(line, "\n");
        if (length > WORD_LIMIT) {
            fputs("qsort_solution: dropped an overlong word\n", stderr);
            skip_rest_of_line();
        } else if (length > 0) {
            char *word = strndup(line, length);
            if (!word)
                die("qsort_solution: strndup");
            return word;
        }
    }
    if (ferror(stdin))
        die("qsort_solution: standard input");
    return NULL;
}

int main(void)
{
    /* Static, and so still reachable at exit: freeing each word would only slow the yardstick. */
    static char **words;
    size_t count = 0;
    size_t room = 0;
    for (char *word = read_word(); word; word = read_word()) {
        if (count == room) {
            room = room ? 2 * room : 1024;
            char **grown = reallocarray(words, room, sizeof *words);
            if (!grown)
                die("qsort_solution: realloc");
            words = grown;
        }
        words[count++] = word;
    }

    if (count > 0)
        qsort(words, count, sizeof *words, compare_words);

    for (size_t i = 0; i < count; i++) {
        if (puts(words[i]) == EOF)
            die("qsort_solution: standard output");
    }
    if (fflush(stdout) != 0)
        die("qsort_solution: standard output");
    return EXIT_SUCCESS;
}
