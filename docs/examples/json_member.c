/*
 * json_member KEY: reads a JSON object from each line of standard input, and prints its member KEY.
 * Each document has an arena, and all that jansson made for it goes with that, without json_decref.
 *
 *     cc json_member.c $(pkg-config --cflags --libs alloc jansson) -o json_member
 */
#include <alloc.h>
#include <err.h>
#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* jansson passes no context to its allocator, so each thread keeps its arena here. */
static _Thread_local alloc_arena *document_arena;

static void *or_exit(void *memory)
{
    if (!memory)
        err(1, "cannot allocate");
    return memory;
}

static void *document_malloc(size_t size)
{
    return or_exit(alloc_malloc(document_arena, size));
}

/* The parser frees its scratch memory as it goes, and the arena uses that again. */
static void document_free(void *block)
{
    alloc_free(document_arena, block);
}

static bool print_member(const char *line, size_t length, size_t number, const char *key)
{
    json_error_t error;
    json_t *document = json_loadb(line, length, 0, &error);
    if (!document) {
        warnx("line %zu: %s", number, error.text);
        return false;
    }
    json_t *member = json_object_get(document, key);
    puts(member ? or_exit(json_dumps(member, JSON_ENCODE_ANY | JSON_COMPACT)) : "null");
    return true;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: json_member KEY");
    json_set_alloc_funcs(document_malloc, document_free);

    int status = 0;
    char *line = NULL;
    size_t capacity = 0;
    ssize_t length = 0;
    for (size_t number = 1; (length = getline(&line, &capacity, stdin)) >= 0; number++) {
        document_arena = or_exit(alloc_arena_create(0, 0));
        if (!print_member(line, (size_t)length, number, argv[1]))
            status = 1;
        alloc_arena_destroy(document_arena);
    }
    if (!feof(stdin))
        err(1, "standard input");
    free(line);
    if (fflush(stdout) != 0 || ferror(stdout))
        err(1, "standard output");
    return status;
}
