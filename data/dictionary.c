/*
 * A spelling dictionary. A stem, simple or compound, takes prefixes, derivations and endings, so
 * that its family shares long prefixes; one negating prefix starts a fifth of all words. Among them
 * are the files of made-up directories.
 *
 * The shares are tuned against real dictionaries, as docs/speed.md shows.
 */
#include "shapes.h"
#include "word.h"

static const char *const prefixes[] = {"po", "za", "wy",  "prze", "od",   "re",  "roz",  "u",
                                       "do", "un", "ver", "dé",   "przy", "aus", "über", "anti"};
static const char *const derivations[] = {"ow", "an", "yw", "uj", "ał", "on",  "isk", "iz",
                                          "er", "ąc", "ik", "ni", "eń", "ung", "ość", "ier"};

/* Ways to inflect, each with distinct endings up to a null pointer. */
static const char *const paradigms[][20] = {
    {"a", "ą", "e", "ego", "ej", "emu", "i", "y", "ych", "ym", "ymi"},
    {"", "a", "ach", "ami", "em", "om", "owi", "owie", "ów", "u", "y"},
    {"", "a", "aby", "abym", "abyś", "am", "aś", "by", "bym", "byś", "em", "eś", "iby", "ibyście",
     "ibyśmy", "iście", "iśmy"},
    {"", "s", "'s"},
    {"", "e", "em", "en", "er", "es"},
    {"ai", "aient", "ais", "ait", "âmes", "ant", "é", "ée", "ées", "és", "ez", "iez", "ions"},
};

static const char *const roots[] = {"/usr/share/",   "/usr/lib/x86_64-linux-gnu/",
                                    "/usr/include/", "/usr/share/doc/",
                                    "/var/lib/",     "/usr/local/share/locale/"};
static const char *const extensions[] = {".h", ".c", ".html", ".png", ".gz", "", ".py", ".so.1"};

static void add_inflected(struct list *list, const struct word *base, const char *const *endings)
{
    for (; *endings; endings++) {
        struct word word = *base;
        word_append(&word, *endings);
        list_add(list, word.bytes, word.length);
    }
}

/* Adds some derivations of a stem, none of them twice, each in all its forms. */
static void add_derived(struct list *list, struct random *random, const struct word *stem)
{
    for (uint32_t i = random_below(random, 10); i < COUNT(derivations);
         i += 1 + random_below(random, 14)) {
        const char *const *endings = PICK(random, paradigms);
        struct word base = *stem;
        word_append(&base, derivations[i]);
        add_inflected(list, &base, endings);
        if (random_percent(random, 23)) {
            struct word negated = {0};
            word_append(&negated, "nie");
            word_append_word(&negated, &base);
            add_inflected(list, &negated, endings);
        }
    }
}

static void add_family(struct list *list, struct random *random)
{
    struct word stem = {0};
    if (random_percent(random, 18))
        word_append(&stem, PICK(random, prefixes));
    if (random_percent(random, 17)) {
        /* Compounds draw their first parts from a small stock. */
        struct random first_part = {random_zipf(random, 12)};
        word_append_stem(&stem, &first_part, 2, true);
    }
    word_append_stem(&stem, random, 2, true);
    if (random_percent(random, 12))
        word_capitalise(&stem);
    add_derived(list, random, &stem);
}

static void add_directory(struct list *list, struct random *random)
{
    struct word directory = {0};
    word_append(&directory, PICK(random, roots));
    for (uint32_t depth = 1 + random_below(random, 6); depth > 0; depth--) {
        struct random name = {random_zipf(random, 8)};
        word_append_stem(&directory, &name, 2, false);
        word_append(&directory, "/");
    }
    const char *extension = PICK(random, extensions);
    for (uint32_t files = 1 + random_below(random, 40); files > 0; files--) {
        struct word path = directory;
        word_append_stem(&path, random, 2, false);
        word_append(&path, extension);
        list_add(list, path.bytes, path.length);
    }
}

void shape_dictionary(struct list *list, struct random *random, size_t size)
{
    while (list_wants_more(list, size)) {
        if (random_percent(random, 1))
            add_directory(list, random);
        else
            add_family(list, random);
    }
}
