#include "plain.h"

#include <string.h>

enum { WORDS_MAX = 5 };

_Static_assert((WORDS_MAX + 1) * (WORD_MAX + 1) < LOOKAHEAD_MAX, "a whole step can be peeked at");

struct words {
    char at[WORDS_MAX][WORD_MAX + 1];
    size_t count;
    size_t length; /* in the source */
};

static bool peek_word(struct source *source, struct words *words)
{
    char *word = words->at[words->count++];
    size_t length = 0;
    for (int byte; !source_ends_word(byte = source_peek(source, words->length)); words->length++) {
        if (byte == '\0' || length == WORD_MAX)
            return false;
        word[length++] = (char)byte;
    }
    if (length == 0) {
        word[0] = '=';
        words->length++;
    }
    return !source_find_non_text(word);
}

static bool peek_words(struct source *source, struct words *words)
{
    for (;;) {
        int byte = source_peek(source, words->length);
        if (byte == EOF || byte == '\n' || byte == ';' || byte == '#')
            return true;
        if (byte == ' ')
            words->length++;
        else if (words->count == WORDS_MAX || !peek_word(source, words))
            return false;
    }
}

static bool read_size(const char *word, size_t *size)
{
    uint64_t value = 0;
    bool valid = !number_parse(word, strlen(word), 10, &value);
    *size = (size_t)value;
    return valid && *size == value;
}

/* Whether the words are a step with the verb that `step` has. Fills in the arguments. */
static bool match(const struct words *words, const struct variables *variables, struct step *step)
{
    const struct signature *signature = &signatures[step->verb];
    if (signature->has_result && (*words->at[0] == '=' || *words->at[1] != '='))
        return false;
    size_t next = signature->has_result ? 2 : 0;
    if (strcmp(words->at[next++], signature->name) != 0)
        return false;
    if (signature->has_operand) {
        step->operand = variables_find(variables, words->at[next++]);
        if (!step->operand || step->operand->holds != HOLDS_POINTER)
            return false;
    }
    return (!signature->has_count || read_size(words->at[next++], &step->count)) &&
           (!signature->has_size || read_size(words->at[next++], &step->size)) &&
           next == words->count;
}

bool plain_read(struct source *source, struct variables *variables, struct step *step)
{
    struct words words = {0};
    if (!peek_words(source, &words))
        return false;
    for (enum verb verb = VERB_MALLOC; verb <= VERB_DEFRAG; verb++) {
        *step = (struct step){.verb = verb};
        if (!match(&words, variables, step))
            continue;
        if (signatures[verb].has_result) {
            step->result = variables_add(variables, words.at[0]);
            step->result->holds = HOLDS_POINTER;
        }
        char *end = stpcpy(step->text, words.at[0]);
        for (size_t i = 1; i < words.count; i++)
            end = stpcpy(stpcpy(end, " "), words.at[i]);
        source->blamed = source->lines_passed;
        source_skip(source, words.length);
        return true;
    }
    return false;
}
