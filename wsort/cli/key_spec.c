#include "cli/key_spec.h"

#include "base/message.h"
#include "base/size.h"
#include "cli/count.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const struct {
    char letter;
    unsigned flags;
    const char *name; /* for --sort */
} orderings[] = {
    {'b', KEY_START_BLANKS | KEY_END_BLANKS, ""},
    {'d', KEY_DICTIONARY, ""},
    {'f', KEY_FOLD, ""},
    {'g', KEY_GENERAL, "general-numeric"},
    {'h', KEY_HUMAN, "human-numeric"},
    {'i', KEY_PRINTING, ""},
    {'M', KEY_MONTH, "month"},
    {'n', KEY_NUMERIC, "numeric"},
    {'R', KEY_RANDOM, "random"},
    {'r', KEY_REVERSE, ""},
    {'V', KEY_VERSION, "version"},
};

enum { ORDERINGS = sizeof orderings / sizeof *orderings };

unsigned key_spec_flags(int letter)
{
    for (size_t i = 0; i < ORDERINGS; i++)
        if (orderings[i].letter == letter)
            return orderings[i].flags;
    return 0;
}

/* Returns whether the flags ask for only one way to compare. If not, it names those that clash, and
 * the key that has them unless `spec` is NULL. */
static bool check_compatible(unsigned flags, const char *spec)
{
    const unsigned values = KEY_GENERAL | KEY_HUMAN | KEY_MONTH | KEY_NUMERIC;
    const unsigned texts = KEY_DICTIONARY | KEY_PRINTING | KEY_RANDOM | KEY_VERSION;
    if (__builtin_popcount(flags & values) + ((flags & texts) != 0) <= 1)
        return true;
    char letters[ORDERINGS + 1] = "";
    for (size_t i = 0, count = 0; i < ORDERINGS; i++)
        if (orderings[i].flags & flags & (values | texts))
            letters[count++] = orderings[i].letter;
    if (spec)
        message(NULL, 0, "invalid key '%s': options '-%s' are incompatible", spec, letters);
    else
        message(NULL, 0, "options '-%s' are incompatible", letters);
    return false;
}

/* ---- The syntax of -k: FIELD[.CHARACTER][LETTERS][,FIELD[.CHARACTER][LETTERS]] */

struct parser {
    const char *spec, *at;
    unsigned flags;
};

static bool refuse(const struct parser *parser, const char *reason)
{
    message(NULL, 0, "invalid key '%s': %s", parser->spec, reason);
    return false;
}

static bool accept(struct parser *parser, char wanted)
{
    bool found = *parser->at == wanted;
    parser->at += found;
    return found;
}

/* A count that is too large stands for the largest, which lies beyond the end of any line. */
static bool parse_count(struct parser *parser, size_t *count)
{
    uint64_t number;
    if (!count_read(&parser->at, &number))
        return false;
    *count = size_clamp(number, 0, SIZE_MAX);
    return true;
}

/* `other_end` is the flag that a b does not set here. */
static void parse_letters(struct parser *parser, unsigned other_end)
{
    for (; key_spec_flags(*parser->at); parser->at++)
        parser->flags |= key_spec_flags(*parser->at) & ~other_end;
}

/* Gives the field counted from 0. */
static bool parse_position(struct parser *parser, size_t *field, size_t *character,
                           unsigned other_end)
{
    if (!parse_count(parser, field))
        return refuse(parser, "a field number is missing");
    if ((*field)-- == 0)
        return refuse(parser, "fields are numbered from 1");
    if (accept(parser, '.') && !parse_count(parser, character))
        return refuse(parser, "a character position must follow the '.'");
    parse_letters(parser, other_end);
    return true;
}

/* Adds the key, with the parser's flags, unless some of its text is left over. */
static bool add_key(struct options *options, const struct parser *parser, struct sort_key key)
{
    if (*parser->at) {
        message(NULL, 0, "invalid key '%s': stray '%s'; a key's options are among bdfghiMnRrV",
                parser->spec, parser->at);
        return false;
    }
    if (options->key_count == SORT_KEYS_MOST) {
        message(NULL, 0, "invalid key '%s': there may be at most %d keys", parser->spec,
                SORT_KEYS_MOST);
        return false;
    }
    key.flags = parser->flags;
    options->keys[options->key_count++] = key;
    return check_compatible(key.flags, parser->spec);
}

bool key_spec_add(struct options *options, const char *spec)
{
    struct parser parser = {spec, spec, 0};
    struct sort_key key = {.start_offset = 1, .end_field = LAST_FIELD};
    if (!parse_position(&parser, &key.start_field, &key.start_offset, KEY_END_BLANKS))
        return false;
    if (key.start_offset-- == 0)
        return refuse(&parser, "characters are numbered from 1");
    if (accept(&parser, ',') &&
        !parse_position(&parser, &key.end_field, &key.end_offset, KEY_START_BLANKS))
        return false;
    return add_key(options, &parser, key);
}

/* ---- The syntax of --column: NAME[:LETTERS]. A colon before anything else is part of the name. */

bool key_spec_add_column(struct options *options, const char *spec)
{
    const char *colon = strrchr(spec, ':');
    struct parser parser = {spec, colon ? colon + 1 : "", 0};
    parse_letters(&parser, 0);
    if (*parser.at) {
        parser = (struct parser){spec, "", 0};
        colon = NULL;
    }
    struct sort_key key = {.column = spec,
                           .column_size = colon ? (size_t)(colon - spec) : strlen(spec)};
    return add_key(options, &parser, key);
}

/* ---- The obsolete syntax: +FIELDS[.CHARACTERS][LETTERS] [-FIELDS[.CHARACTERS][LETTERS]] */

static bool has_digit_behind(const char *text, char sign)
{
    return text && text[0] == sign && isdigit((unsigned char)text[1]);
}

/* Such a position counts the fields, and then the characters, that come before it. */
static void parse_obsolete_position(struct parser *parser, size_t *fields, size_t *characters,
                                    unsigned other_end)
{
    parser->at++; /* the sign */
    parse_count(parser, fields);
    if (has_digit_behind(parser->at, '.') && accept(parser, '.'))
        parse_count(parser, characters);
    parse_letters(parser, other_end);
}

int key_spec_add_obsolete(struct options *options, char *const *arguments)
{
    if (!has_digit_behind(arguments[0], '+'))
        return 0;
    struct parser parser = {arguments[0], arguments[0], 0};
    struct sort_key key = whole_line_key(0);
    parse_obsolete_position(&parser, &key.start_field, &key.start_offset, KEY_END_BLANKS);
    if (*parser.at)
        return 0;
    if (!has_digit_behind(arguments[1], '-'))
        return add_key(options, &parser, key) ? 1 : -1;

    char both[128]; /* only for messages */
    snprintf(both, sizeof both, "%s %s", arguments[0], arguments[1]);
    parser.spec = both;
    parser.at = arguments[1];
    parse_obsolete_position(&parser, &key.end_field, &key.end_offset, KEY_START_BLANKS);
    /* The start of a field is the end of the one before. */
    key.end_field -= key.end_offset == 0 && key.end_field > 0;
    return add_key(options, &parser, key) ? 2 : -1;
}

/* ---- The other options */

bool key_spec_set_separator(struct options *options, const char *value)
{
    bool is_nul = strcmp(value, "\\0") == 0;
    bool is_tab = strcmp(value, "\\t") == 0;
    if (!is_nul && !is_tab && strlen(value) != 1) {
        message(NULL, 0, "-t takes one byte, or \\0 for NUL, not '%s'", value);
        return false;
    }
    options->spelt_tab |= is_tab;
    int separator = is_tab ? '\t' : is_nul ? 0 : (unsigned char)*value;
    if (options->separator >= 0 && options->separator != separator) {
        message("-t", 0, "names two separators");
        return false;
    }
    options->separator = separator;
    return true;
}

/* The names may be abbreviated. No two start with the same letter. */
bool key_spec_set_order(struct options *options, const char *name)
{
    for (size_t i = 0; *name && i < ORDERINGS; i++) {
        if (strncmp(orderings[i].name, name, strlen(name)) == 0) {
            options->key_flags |= orderings[i].flags;
            return true;
        }
    }
    message(NULL, 0,
            "--sort takes general-numeric, human-numeric, month, numeric, random or version, "
            "not '%s'",
            name);
    return false;
}

bool key_spec_finish(struct options *options)
{
    unsigned global =
        options->key_flags | (options->fold ? KEY_FOLD : 0) | (options->reverse ? KEY_REVERSE : 0);
    options->key_is_implied = options->key_count == 0 && options->key_flags != 0;
    if (options->key_is_implied)
        options->keys[options->key_count++] = whole_line_key(0);
    bool inherited = false;
    for (struct sort_key *key = options->keys; key < options->keys + options->key_count; key++) {
        if (key->flags == 0) {
            key->flags = global;
            inherited = true;
        }
        /* A number fills one cell, so -k2n means that cell and not the rest of the row. */
        if (options->csv && key->flags & KEY_NUMERIC && key->end_field > key->start_field) {
            key->end_field = key->start_field;
            key->end_offset = 0;
        }
    }
    return !inherited || check_compatible(global, NULL);
}
