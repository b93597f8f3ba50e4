#include "word.h"

static const char *const onsets[] = {
    "t", "s",  "p",  "r",  "k",  "n",  "m",  "d",  "l",  "w",  "b",  "c",  "",   "f",   "h",  "g",
    "z", "st", "pr", "th", "ch", "v",  "tr", "j",  "kr", "br", "sz", "gr", "pl", "sch", "sp", "cz",
    "y", "dr", "fl", "bl", "sk", "sh", "qu", "cl", "fr", "gl", "wh", "sl", "x",  "str", "ph", "zw",
};
static const char *const vowels[] = {"e", "a", "o", "i", "u", "o", "a", "i", "y", "ie", "ou", "ea"};
static const char *const accented_vowels[] = {"ą", "é", "ę", "ó", "ü", "ä", "ö", "è", "â"};
static const char *const codas[] = {"n", "r", "s", "l", "t", "m", "d",  "k",  "c",
                                    "w", "p", "g", "f", "b", "z", "nd", "st", "ng"};

void word_append(struct word *word, const char *text)
{
    while (*text && word->length < WORD_ROOM)
        word->bytes[word->length++] = *text++;
}

void word_append_word(struct word *word, const struct word *tail)
{
    for (size_t i = 0; i < tail->length && word->length < WORD_ROOM; i++)
        word->bytes[word->length++] = tail->bytes[i];
}

void word_append_stem(struct word *word, struct random *random, uint32_t syllables, bool accented)
{
    for (uint32_t left = syllables; left > 0; left--) {
        word_append(word, PICK(random, onsets));
        if (accented && random_percent(random, 7))
            word_append(word, PICK(random, accented_vowels));
        else
            word_append(word, PICK(random, vowels));
        if (random_percent(random, left == 1 ? 70 : 20))
            word_append(word, PICK(random, codas));
    }
}

void word_capitalise(struct word *word)
{
    if (word->length > 0 && word->bytes[0] >= 'a' && word->bytes[0] <= 'z')
        word->bytes[0] = (char)(word->bytes[0] - 'a' + 'A');
}
