#include "script.h"

#include "array.h"
#include "fail.h"

#include <errno.h>
#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WRONG(script, format, ...)                                                                 \
    fail("%s: line %zu: " format, (script)->title, (script)->line, __VA_ARGS__)

/* ---- From bytes to the words of one step */

/* The longest step has five. One more is kept, so that its usage can be shown. */
enum { WORDS_MAX = 6 };

struct words {
    char at[WORDS_MAX][WORD_MAX + 1];
    size_t count;
};

static int read_byte(struct script *script)
{
    int byte = getc(script->file);
    if (byte == EOF && ferror(script->file))
        fail("%s: %s", script->title, strerror(errno));
    return byte;
}

static bool ends_line(int byte)
{
    return byte == '\n' || byte == '\r' || byte == EOF;
}

static bool ends_word(int byte)
{
    return ends_line(byte) || byte == ';' || byte == ' ' || byte == '\t' || byte == '=';
}

/* The length of the UTF-8 character at `text`; 0 for a broken one, or one that is not for show. */
static size_t character_length(const unsigned char *text)
{
    static const uint32_t lowest[] = {0, 0, 0xa0, 0x800, 0x10000};
    if (*text < 0x80)
        return 1;
    size_t length = 0;
    while (*text & (0x80 >> length))
        length++;
    if (length < 2 || length > 4)
        return 0;
    uint32_t code = *text & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool barred = (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff;
    return code < lowest[length] || code > 0x10ffff || barred ? 0 : length;
}

static void check_text(const struct script *script, const char *word)
{
    for (const unsigned char *at = (const unsigned char *)word; *at; at += character_length(at))
        if (character_length(at) == 0)
            WRONG(script, "byte 0x%02x is not UTF-8 text", *at);
}

/* Reads the word that `byte` opens, and returns the byte behind it. */
static int read_word(struct script *script, int byte, char *word)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    if (byte == '=') {
        word[0] = '=';
        return read_byte(script);
    }
    for (size_t length = 0; !ends_word(byte); byte = read_byte(script)) {
        if (byte < ' ' || byte == 0x7f)
            WRONG(script, "byte 0x%02x is not text", (unsigned)byte);
        if (length == WORD_MAX)
            WRONG(script, "a word is longer than %d bytes", WORD_MAX);
        word[length++] = (char)byte;
        if (strcmp(word, byte_order_mark) == 0) {
            memset(word, 0, length);
            return read_byte(script);
        }
    }
    check_text(script, word);
    return byte;
}

/* Stops ahead of the byte that ends the step, so that `line` is the step's. */
static void read_words(struct script *script, struct words *words)
{
    memset(words, 0, sizeof *words);
    int byte = read_byte(script);
    while (!ends_line(byte) && byte != ';' && words->count < WORDS_MAX) {
        if (byte == ' ' || byte == '\t') {
            byte = read_byte(script);
        } else if (byte == '#') {
            while (!ends_line(byte))
                byte = read_byte(script);
        } else {
            byte = read_word(script, byte, words->at[words->count]);
            words->count += words->at[words->count][0] != '\0';
        }
    }
    ungetc(byte, script->file);
}

/* Passes the byte that ended a step: LF, CRLF, CR or a semicolon. False at the script's end. */
static bool pass_separator(struct script *script)
{
    int byte = read_byte(script);
    if (byte == '\r') {
        int next = read_byte(script);
        if (next != '\n')
            ungetc(next, script->file);
    }
    script->line += byte != ';';
    return byte != EOF;
}

/* ---- Names and numbers */

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const struct variable *)left)->name, ((const struct variable *)right)->name);
}

static struct variable *find(const struct script *script, const char *name)
{
    struct variable **found =
        tfind(&(struct variable){.name = name}, &script->variables, compare_names);
    return found ? *found : NULL;
}

static struct variable *known(const struct script *script, const char *name)
{
    struct variable *variable = find(script, name);
    if (!variable)
        WRONG(script, "unknown name '%s'", name);
    return variable;
}

static struct variable *declare(struct script *script, const char *name)
{
    struct variable *variable = find(script, name);
    if (variable)
        return variable;
    size_t size = strlen(name) + 1;
    variable = array_resize(NULL, 1, sizeof *variable + size);
    *variable = (struct variable){.name = memcpy(variable + 1, name, size)};
    if (!tsearch(variable, &script->variables, compare_names))
        fail("out of memory");
    return variable;
}

const char *parse_size(const char *text, size_t *size)
{
    if (!*text || text[strspn(text, "0123456789")])
        return "is not a whole decimal number";
    for (*size = 0; *text; text++) {
        size_t digit = (size_t)(*text - '0');
        if (*size > (SIZE_MAX - digit) / 10)
            return "is too large";
        *size = *size * 10 + digit;
    }
    return NULL;
}

static size_t number(const struct script *script, const char *word)
{
    size_t size = 0;
    const char *problem = parse_size(word, &size);
    if (problem)
        WRONG(script, "'%s' %s", word, problem);
    return size;
}

/* ---- From words to a step */

static const struct form {
    const char *verb;
    bool assigns;
    size_t words;
    const char *usage;
} forms[] = {
    [VERB_MALLOC] = {"malloc", true, 4, "NAME = malloc SIZE"},
    [VERB_CALLOC] = {"calloc", true, 5, "NAME = calloc COUNT SIZE"},
    [VERB_REALLOC] = {"realloc", true, 5, "NAME = realloc NAME SIZE"},
    [VERB_FREE] = {"free", false, 2, "free NAME"},
    [VERB_DEFRAG] = {"defrag", false, 1, "defrag"},
};

static enum verb recognise(const struct script *script, const struct words *words)
{
    bool assigns = strcmp(words->at[1], "=") == 0;
    const char *word = words->at[assigns ? 2 : 0];
    if (!*word || *words->at[0] == '=')
        WRONG(script, "%s", "'=' needs a name before it, and malloc, calloc or realloc behind it");
    for (enum verb verb = VERB_MALLOC; verb <= VERB_DEFRAG; verb++) {
        if (strcmp(word, forms[verb].verb) != 0)
            continue;
        if (assigns != forms[verb].assigns || words->count != forms[verb].words)
            WRONG(script, "expected '%s'", forms[verb].usage);
        return verb;
    }
    WRONG(script, "unknown step '%s': there are malloc, calloc, realloc, free and defrag", word);
}

static void parse(struct script *script, const struct words *words, struct step *step)
{
    *step = (struct step){.verb = recognise(script, words)};
    if (step->verb == VERB_FREE)
        step->operand = known(script, words->at[1]);
    if (step->verb == VERB_REALLOC)
        step->operand = known(script, words->at[3]);
    if (step->verb == VERB_CALLOC)
        step->count = number(script, words->at[3]);
    if (forms[step->verb].assigns) {
        step->size = number(script, words->at[words->count - 1]);
        step->result = declare(script, words->at[0]);
    }
    char *end = stpcpy(step->text, words->at[0]);
    for (size_t i = 1; i < words->count; i++)
        end = stpcpy(stpcpy(end, " "), words->at[i]);
}

struct script script_open(const char *path)
{
    if (!path || strcmp(path, "-") == 0)
        return (struct script){.file = stdin, .title = "standard input", .line = 1};
    FILE *file = fopen(path, "r");
    if (!file)
        fail("%s: %s", path, strerror(errno));
    return (struct script){.file = file, .title = path, .line = 1};
}

bool script_next(struct script *script, struct step *step)
{
    struct words words;
    for (read_words(script, &words); words.count == 0; read_words(script, &words))
        if (!pass_separator(script))
            return false;
    parse(script, &words, step);
    return true;
}

void script_close(struct script *script)
{
    tdestroy(script->variables, free);
    fclose(script->file);
}
