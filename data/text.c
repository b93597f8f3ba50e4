/*
 * Running text cut at white space. Words follow Zipf's law, the commoner the shorter; each passage
 * has a subject that recurs in it; capitals, endings and punctuation vary a word.
 *
 * The shares are tuned against a real text, as docs/speed.md shows.
 */
#include "shapes.h"
#include "word.h"

enum {
    VOCABULARY_OCTAVES = 19,
    PARTICLES = 32,     /* the ranks below this have at most three letters */
    SHORT_WORDS = 2048, /* and those below this one syllable */
    RELATED_WORDS = 4,
    LONGEST_PASSAGE = 120,
};

static const char *const derivations[] = {"ing",  "ed",    "ation", "er",      "ly",   "ous",
                                          "ness", "ment",  "ical",  "ability", "ive",  "ically",
                                          "ism",  "ation", "ist",   "ization", "less", "ological"};
static const char *const closers[] = {",", ".",  ";",  ".",  "s", ")",
                                      ":", ".]", "'s", "\"", "?", "!"};
static const char *const openers[] = {"(", "[", "\"", "{", "--", "\\", "*"};

/* The vocabulary is never stored: a word's rank seeds its spelling. Near ranks share a stem. */
static void append_ranked(struct word *word, uint32_t rank)
{
    if (rank < SHORT_WORDS) {
        struct random spelling = {rank};
        word_append_stem(word, &spelling, 1, false);
        if (rank < PARTICLES && word->length > 2)
            word->length = 2 + rank % 2;
        return;
    }
    struct random spelling = {rank - rank % RELATED_WORDS};
    word_append_stem(word, &spelling, random_percent(&spelling, 16) ? 3 : 2, false);
    if (rank % RELATED_WORDS != 0) {
        spelling.state = rank;
        word_append(word, PICK(&spelling, derivations));
    }
}

static void add_token(struct list *list, struct random *random, uint32_t rank)
{
    struct word word = {0};
    if (random_percent(random, 3))
        word_append(&word, PICK(random, openers));
    append_ranked(&word, rank);
    if (random_percent(random, 10))
        word_capitalise(&word);
    if (random_percent(random, 18))
        word_append(&word, PICK(random, closers));
    list_add(list, word.bytes, word.length);
}

void shape_text(struct list *list, struct random *random, size_t size)
{
    while (list_wants_more(list, size)) {
        uint32_t subject = random_below(random, UINT32_C(1) << VOCABULARY_OCTAVES);
        for (uint32_t left = random_below(random, LONGEST_PASSAGE); left > 0; left--) {
            uint32_t rank = random_percent(random, 4)
                                ? subject ^ random_below(random, RELATED_WORDS)
                                : random_zipf(random, VOCABULARY_OCTAVES);
            add_token(list, random, rank);
        }
    }
}
