#include "token.h"

#include <ctype.h>
#include <string.h>

/* Ends the program over the bytes that are being read, which may lie lines behind the last token.
 */
#define FAIL_HERE(source, ...)                                                                     \
    ((source)->blamed = (source)->lines_passed, source_fail(source, __VA_ARGS__))

static bool starts_with(struct source *source, const char pair[2])
{
    return source_peek(source, 0) == pair[0] && source_peek(source, 1) == pair[1];
}

static void skip_line_comment(struct source *source)
{
    while (source_peek(source, 0) != '\n' && source_peek(source, 0) != EOF)
        source_skip(source, 1);
}

static void skip_block_comment(struct source *source)
{
    size_t opened = source->lines_passed;
    for (source_skip(source, 2); !starts_with(source, "*/"); source_skip(source, 1)) {
        if (source_peek(source, 0) == EOF) {
            source->blamed = opened;
            source_fail(source, "the comment is not closed with '*/'");
        }
    }
    source_skip(source, 2);
}

/* Passes a blank, a line end or a comment. False if none is there. */
static bool skip_space(struct source *source)
{
    int byte = source_peek(source, 0);
    if (byte == ' ' || byte == '\n')
        source_skip(source, 1);
    else if (byte == '#' || starts_with(source, "//"))
        skip_line_comment(source);
    else if (starts_with(source, "/*"))
        skip_block_comment(source);
    else
        return false;
    return true;
}

static bool is_letter(int byte)
{
    return isalpha(byte) || byte == '_' || byte >= 0x80;
}

/* A number takes in letters and points, so that a message can show "1.5" or "4k" whole. */
static void read_word(struct source *source, struct token *token)
{
    for (size_t length = 0;; source_skip(source, 1)) {
        int byte = source_peek(source, 0);
        if (!is_letter(byte) && !isdigit(byte) && (byte != '.' || token->kind != TOKEN_NUMBER))
            break;
        if (length == WORD_MAX)
            FAIL_HERE(source, "a word is longer than %d bytes", WORD_MAX);
        token->text[length++] = (char)byte;
    }
    const unsigned char *wrong = source_find_non_text(token->text);
    if (wrong)
        FAIL_HERE(source, "byte 0x%02x is not UTF-8 text", *wrong);
}

static void read_symbol(struct source *source, struct token *token)
{
    static const char *const pairs[] = {"<<", ">>", "++", "--", "->", "=="};
    int byte = source_peek(source, 0);
    if (iscntrl(byte))
        FAIL_HERE(source, "byte 0x%02x is not text", (unsigned)byte);
    token->text[0] = (char)byte;
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        if (starts_with(source, pairs[i]))
            token->text[1] = pairs[i][1];
    source_skip(source, strlen(token->text));
}

static struct token read_token(struct source *source, bool in_brackets)
{
    size_t lines_passed = source->lines_passed;
    while (skip_space(source))
        if (source->lines_passed != lines_passed && !in_brackets)
            return (struct token){.kind = TOKEN_NEWLINE};

    struct token token = {.kind = TOKEN_END, .lines_passed = source->lines_passed};
    int byte = source_peek(source, 0);
    if (is_letter(byte) || isdigit(byte)) {
        token.kind = isdigit(byte) ? TOKEN_NUMBER : TOKEN_NAME;
        read_word(source, &token);
    } else if (byte != EOF) {
        token.kind = TOKEN_SYMBOL;
        read_symbol(source, &token);
    }
    return token;
}

const struct token *token_peek(struct tokens *tokens)
{
    if (!tokens->has_next)
        tokens->next = read_token(tokens->source, tokens->brackets > 0);
    tokens->has_next = true;
    return &tokens->next;
}

struct token token_take(struct tokens *tokens)
{
    struct token token = *token_peek(tokens);
    tokens->has_next = false;
    if (*token.text)
        tokens->source->blamed = token.lines_passed;
    if (++tokens->taken > TOKENS_MAX)
        source_fail(tokens->source, "the statement has more than %d words and symbols", TOKENS_MAX);
    tokens->brackets += *token.text == '(' || *token.text == '[';
    tokens->brackets -= *token.text == ')' || *token.text == ']';
    return token;
}

bool token_is(struct tokens *tokens, const char *text)
{
    return strcmp(token_peek(tokens)->text, text) == 0;
}

bool token_accept(struct tokens *tokens, const char *text)
{
    if (!token_is(tokens, text))
        return false;
    token_take(tokens);
    return true;
}

void token_expect(struct tokens *tokens, const char *text)
{
    if (token_accept(tokens, text))
        return;
    char quoted[WORD_MAX + 3];
    snprintf(quoted, sizeof quoted, "'%s'", text);
    token_fail(tokens, quoted);
}

void token_skip_newlines(struct tokens *tokens)
{
    while (token_peek(tokens)->kind == TOKEN_NEWLINE)
        token_take(tokens);
}

void token_fail(struct tokens *tokens, const char *what)
{
    const struct token *next = token_peek(tokens);
    if (*next->text)
        source_fail(tokens->source, "expected %s before '%s'", what, next->text);
    source_fail(tokens->source, "expected %s at the end of the %s", what,
                next->kind == TOKEN_END ? "script" : "line");
}
