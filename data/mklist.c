/* mklist: writes a seeded word list, the same bytes on every machine. */
#include <stdlib.h>
#include <string.h>

#include "shapes.h"
#include "word.h"

enum { MB = 1000 * 1000, LARGE = 32 * MB, ODD_LINE_ROUNDS = 3, EXIT_TROUBLE = 2 };

struct recipe {
    const char *name;
    shape_fn *shape;
    size_t size;
    uint64_t seed;
    bool odd_lines;                                  /* a few empty and overlong lines among them */
    void (*reorder)(struct list *, struct random *); /* NULL keeps the shape's own order */
};

static void draw(struct list *list, struct random *random, size_t count)
{
    list_shuffle(list, random);
    list->count = list->count < count ? list->count : count;
}

static void draw_400(struct list *list, struct random *random)
{
    draw(list, random, 400);
}

static void draw_200000(struct list *list, struct random *random)
{
    draw(list, random, 200000);
}

static const struct recipe recipes[] = {
    {"wlist5", shape_text, (size_t)30 * MB, 5, true, NULL},
    {"wlist6", shape_dictionary, (size_t)70 * MB, 6, true, list_shuffle},
    {"sorted", shape_dictionary, LARGE, 7, false, list_sort},
    {"reversed", shape_dictionary, LARGE, 7, false, list_sort_backwards},
    {"nearly-sorted", shape_dictionary, LARGE, 7, false, list_sort_nearly},
    {"equal", shape_equal, LARGE, 8, false, NULL},
    {"few", shape_few, LARGE, 9, false, NULL},
    {"prefix", shape_prefix, LARGE, 10, false, NULL},
    {"tiny-alphabet", shape_tiny_alphabet, LARGE, 11, false, NULL},
    {"digits", shape_digits, LARGE, 12, false, NULL},
    {"cyrillic", shape_cyrillic, LARGE, 13, false, NULL},
    {"short", shape_short, LARGE, 14, false, NULL},
    {"words400", shape_dictionary, MB, 15, false, draw_400},
    {"words200k", shape_dictionary, (size_t)4 * MB, 16, false, draw_200000},
    {"urls", shape_urls, (size_t)82 * MB, 17, false, NULL},
    {"log", shape_log, (size_t)106 * MB, 18, false, NULL},
    {"csv", shape_csv, (size_t)80 * MB, 19, false, list_shuffle},
    {"long", shape_long, (size_t)111 * MB, 20, false, NULL},
    {"stamps", shape_stamps, (size_t)56 * MB, 21, false, NULL},
    {"numbers", shape_numbers, (size_t)56 * MB, 22, false, NULL},
    {"versions", shape_versions, (size_t)56 * MB, 23, false, NULL},
    {"table", shape_table, (size_t)200 * MB, 24, false, NULL},
    {"quoted-table", shape_quoted_table, (size_t)200 * MB, 24, false, NULL},
};

/* Adds lines on both sides of the contest's limits. */
static void add_odd_lines(struct list *list, struct random *random)
{
    static const size_t lengths[] = {0, 0, WORD_LIMIT, WORD_LIMIT + 1, WORD_ROOM};
    for (uint32_t i = 0; i < COUNT(lengths); i++) {
        struct word word = {0};
        while (word.length < lengths[i])
            word_append_stem(&word, random, 1, false);
        list_add(list, word.bytes, lengths[i]);
    }
}

static void follow_recipe(struct list *list, const struct recipe *recipe)
{
    struct random random = {recipe->seed};
    for (size_t round = 1; recipe->odd_lines && round <= ODD_LINE_ROUNDS; round++) {
        recipe->shape(list, &random, recipe->size / (ODD_LINE_ROUNDS + 1) * round);
        add_odd_lines(list, &random);
    }
    recipe->shape(list, &random, recipe->size);
    if (recipe->reorder)
        recipe->reorder(list, &random);
}

/* Returns false if the argument names no list. */
static bool fill(struct list *list, const char *argument)
{
    if (strcmp(argument, "--names") == 0) {
        for (uint32_t i = 0; i < COUNT(recipes); i++)
            list_add(list, recipes[i].name, strlen(recipes[i].name));
        return true;
    }
    if (strcmp(argument, "--shuffle") == 0) {
        list_read(list, stdin);
        list_shuffle(list, &(struct random){0});
        return true;
    }
    for (uint32_t i = 0; i < COUNT(recipes); i++) {
        if (strcmp(argument, recipes[i].name) == 0) {
            follow_recipe(list, &recipes[i]);
            return true;
        }
    }
    return false;
}

int main(int argc, char **argv)
{
    struct list list = {0};
    if (argc != 2 || !fill(&list, argv[1])) {
        if (argc == 2)
            fprintf(stderr, "mklist: no list is named %s\n", argv[1]);
        fputs("usage: mklist NAME       write the list of that name\n"
              "       mklist --names    write the names of the lists\n"
              "       mklist --shuffle  write the input's lines in a seeded order\n",
              stderr);
        return EXIT_TROUBLE;
    }
    list_write(&list, stdout);
    if (list.error)
        fprintf(stderr, "mklist: %s: %s\n", argv[1], strerror(list.error));
    list_free(&list);
    return list.error ? EXIT_TROUBLE : EXIT_SUCCESS;
}
