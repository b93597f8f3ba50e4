/* The tokens of C, one at a time and without the comments. A line end is a token too. */
#ifndef HEAPVIEW_TOKEN_H
#define HEAPVIEW_TOKEN_H

#include "source.h"
#include "step.h"

/* The most for one statement, or for one name of a declaration. */
enum { TOKENS_MAX = 4096 };

enum token_kind { TOKEN_END, TOKEN_NEWLINE, TOKEN_NAME, TOKEN_NUMBER, TOKEN_SYMBOL };

struct token {
    enum token_kind kind;
    size_t lines_passed;
    char text[WORD_MAX + 1]; /* "" for the end of a line or of the script */
};

struct tokens {
    struct source *source;
    struct token next;
    bool has_next;
    size_t brackets; /* that are open; within them a line end is a blank */
    size_t taken;    /* since the caller last cleared it */
};

const struct token *token_peek(struct tokens *tokens);

/* From now on, messages name this token's line. */
struct token token_take(struct tokens *tokens);

/* Whether the next token has this text. token_accept then takes it. */
bool token_is(struct tokens *tokens, const char *text);
bool token_accept(struct tokens *tokens, const char *text);

/* Takes the token, or fails as token_fail does. */
void token_expect(struct tokens *tokens, const char *text);

/* For the places where a statement cannot end. */
void token_skip_newlines(struct tokens *tokens);

/* Ends the program with "expected WHAT before" the next token. */
_Noreturn void token_fail(struct tokens *tokens, const char *what);

#endif
