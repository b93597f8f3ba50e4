/* Shapes that each press on one weak point of a string sorter. */
#include "shapes.h"
#include "word.h"

/* Each word is the prefix, then `least` to `most` letters. */
static void add_random_words(struct list *list, struct random *random, size_t size,
                             const char *prefix, const char *const *letters, uint32_t alphabet,
                             uint32_t least, uint32_t most)
{
    while (list_wants_more(list, size)) {
        struct word word = {0};
        word_append(&word, prefix);
        for (uint32_t left = least + random_below(random, most - least + 1); left > 0; left--)
            word_append(&word, letters[random_below(random, alphabet)]);
        list_add(list, word.bytes, word.length);
    }
}

static const char *const latin[] = {"a", "b", "c", "d", "e", "f", "g", "h", "i",
                                    "j", "k", "l", "m", "n", "o", "p", "q", "r",
                                    "s", "t", "u", "v", "w", "x", "y", "z"};

void shape_equal(struct list *list, struct random *random, size_t size)
{
    add_random_words(list, random, size, "indistinguishable", latin, COUNT(latin), 0, 0);
}

void shape_few(struct list *list, struct random *random, size_t size)
{
    static const char *const words[] = {
        "GET",       "POST",      "warning",          "timeout",
        "localhost", "text/html", "application/json", "application/javascript"};
    add_random_words(list, random, size, "", words, COUNT(words), 1, 1);
}

void shape_prefix(struct list *list, struct random *random, size_t size)
{
    struct word prefix = {0};
    while (prefix.length < 90)
        word_append_stem(&prefix, random, 1, false);
    prefix.bytes[90] = 0;
    add_random_words(list, random, size, prefix.bytes, latin, COUNT(latin), 4, 10);
}

void shape_tiny_alphabet(struct list *list, struct random *random, size_t size)
{
    add_random_words(list, random, size, "", latin, 2, 8, 40);
}

void shape_digits(struct list *list, struct random *random, size_t size)
{
    static const char *const digits[] = {"0", "1", "2", "3", "4", "5", "6", "7", "8", "9"};
    add_random_words(list, random, size, "", digits, COUNT(digits), 6, 12);
}

/* Every other byte is one of two values. */
void shape_cyrillic(struct list *list, struct random *random, size_t size)
{
    static const char *const letters[] = {"а", "б", "в", "г", "д", "е", "ж", "з",
                                          "и", "к", "л", "м", "н", "о", "п", "р",
                                          "с", "т", "у", "ф", "х", "ч", "ы", "я"};
    add_random_words(list, random, size, "", letters, COUNT(letters), 3, 12);
}

void shape_short(struct list *list, struct random *random, size_t size)
{
    add_random_words(list, random, size, "", latin, COUNT(latin), 1, 4);
}
