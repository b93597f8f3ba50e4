/* The statements of a script. Each function that reads one returns whether it made a step. */
#include "script.h"

#include "plain.h"

#include <string.h>

#define FAIL(script, ...) source_fail(&(script)->source, __VA_ARGS__)

static bool is_one_of(const char *name, const char *const *names)
{
    while (*names && strcmp(name, *names) != 0)
        names++;
    return *names != NULL;
}

static bool at_statement_end(struct tokens *tokens)
{
    return !*token_peek(tokens)->text || token_is(tokens, ";") || token_is(tokens, "}");
}

/* Fails unless the statement ends here, so that no step is taken from one half understood. */
static void end_statement(struct script *script)
{
    if (!at_statement_end(&script->parser.tokens))
        token_fail(&script->parser.tokens, "';'");
}

/* ---- Assignments and declarations */

/* Reads what stands behind the '='. */
static bool read_assignment(struct script *script, const char *name)
{
    struct parser *parser = &script->parser;
    struct value value = expression_read(parser);
    struct variable *variable = variables_add(&parser->variables, name);
    value = expression_convert(parser, value, variable->type);
    variable->holds = value.kind == VALUE_NUMBER ? HOLDS_NUMBER : HOLDS_POINTER;
    variable->number = value.number;
    if (value.kind == VALUE_NUMBER) {
        variable->pointer = NULL;
    } else if (value.kind == VALUE_POINTER) {
        variable->pointer = value.pointer->pointer;
        variable->block_name = value.pointer->block_name;
    } else {
        parser->step->result = variable;
    }
    return value.kind == VALUE_CALL;
}

/* Reads from main's '(' to its '{'. */
static void read_main(struct script *script, const char *name)
{
    struct tokens *tokens = &script->parser.tokens;
    if (strcmp(name, "main") != 0 || script->main != MAIN_NONE)
        FAIL(script, "cannot follow the function '%s': there can only be one main", name);
    do {
        if (at_statement_end(tokens))
            token_fail(tokens, "')'");
        token_take(tokens);
    } while (tokens->brackets > 0);
    token_skip_newlines(tokens);
    token_expect(tokens, "{");
    script->main = MAIN_OPEN;
}

/* Reads one name of a declaration, with its stars and its first value. */
static bool read_declarator(struct script *script)
{
    struct parser *parser = &script->parser;
    struct tokens *tokens = &parser->tokens;
    token_skip_newlines(tokens);
    struct type type = expression_read_stars(parser, script->declared);
    if (token_peek(tokens)->kind != TOKEN_NAME)
        token_fail(tokens, "a name");
    struct token name = token_take(tokens);
    script->declaring = false;
    if (token_is(tokens, "(")) {
        read_main(script, name.text);
        return false;
    }
    /* An array is declared without a type: its elements are names of their own. */
    struct variable *variable = variables_add(&parser->variables, name.text);
    bool is_array = token_is(tokens, "[");
    expression_read_index(parser, &name);
    *variable =
        (struct variable){.name = variable->name, .type = is_array ? (struct type){0} : type};

    bool steps = !is_array && token_accept(tokens, "=") && read_assignment(script, name.text);
    script->declaring = token_accept(tokens, ",");
    if (!script->declaring)
        end_statement(script);
    return steps;
}

/* ---- Other statements */

/* Calls that change nothing: heapview shows the heap anyway, and has opened it. */
static bool read_idle_call(struct script *script, const char *name)
{
    static const char *const idle[] = {"printList", "printHeap", "initHeap", "open_file", NULL};
    bool takes_pointer = strcmp(name, "printAllocatedBlock") == 0;
    struct tokens *tokens = &script->parser.tokens;
    if (!is_one_of(name, idle) && !takes_pointer)
        return false;
    if (script->has_steps && strcmp(name, "initHeap") == 0)
        FAIL(script, "initHeap can only come before the first step");
    token_expect(tokens, "(");
    if (takes_pointer && expression_read(&script->parser).kind != VALUE_POINTER)
        FAIL(script, "%s takes the name of a pointer", name);
    token_expect(tokens, ")");
    return true;
}

static bool read_call(struct script *script, const char *name)
{
    static const char *const control[] = {"if", "else",   "for",  "while",
                                          "do", "switch", "goto", NULL};
    struct parser *parser = &script->parser;
    if (read_idle_call(script, name))
        return false;
    if (is_one_of(name, control))
        FAIL(script, "cannot follow '%s': write out the steps that it takes", name);
    bool bracketed = token_is(&parser->tokens, "(");
    if (!expression_read_call(parser, name))
        FAIL(script, "unknown step '%s': there are malloc, calloc, realloc, free and defrag", name);

    const struct signature *signature = &signatures[parser->step->verb];
    if (signature->has_result && !bracketed)
        FAIL(script, "expected '%s'", signature->usage);
    if (signature->has_result)
        parser->step->result = variables_add(&parser->variables, "(unnamed)");
    return true;
}

/* A name that is neither a type nor a variable is a type of the program's own, if a '*' follows. */
static bool read_declared_type(struct script *script, const char *name)
{
    struct parser *parser = &script->parser;
    return expression_read_type(parser, name, &script->declared) ||
           (token_is(&parser->tokens, "*") && !variables_find(&parser->variables, name));
}

static bool read_named_statement(struct script *script)
{
    struct parser *parser = &script->parser;
    struct tokens *tokens = &parser->tokens;
    struct token name = token_take(tokens);
    const struct variable *variable = variables_find(&parser->variables, name.text);
    if (variable && variable->holds == HOLDS_POINTER && token_is(tokens, "["))
        FAIL(script, "cannot follow a write to the block of '%s'", name.text);
    expression_read_index(parser, &name);
    bool steps = false;
    if (token_accept(tokens, "=")) {
        steps = read_assignment(script, name.text);
    } else if (script->main == MAIN_OPEN && strcmp(name.text, "return") == 0) {
        while (!at_statement_end(tokens))
            token_take(tokens);
        script->main = MAIN_RETURNED;
    } else if (read_declared_type(script, name.text)) {
        return read_declarator(script);
    } else if (variable && token_peek(tokens)->kind == TOKEN_SYMBOL && !token_is(tokens, "(")) {
        token_fail(tokens, "'='");
    } else {
        steps = read_call(script, name.text);
    }
    end_statement(script);
    return steps;
}

static bool read_statement(struct script *script)
{
    struct tokens *tokens = &script->parser.tokens;
    if (token_peek(tokens)->kind == TOKEN_NEWLINE || token_is(tokens, ";")) {
        token_take(tokens);
        return false;
    }
    if ((script->main == MAIN_OPEN || script->main == MAIN_RETURNED) && token_accept(tokens, "}")) {
        script->main = MAIN_CLOSED;
        return false;
    }
    if (token_peek(tokens)->kind == TOKEN_NAME && script->main < MAIN_RETURNED)
        return read_named_statement(script);

    struct token token = token_take(tokens);
    if (script->main >= MAIN_RETURNED)
        FAIL(script, "'%s' stands behind the end of main", token.text);
    if (*token.text == '=')
        FAIL(script, "'=' needs a name before it");
    FAIL(script, "cannot follow a statement that begins with '%s'", token.text);
}

/* ---- The entry points */

void script_start(struct script *script, FILE *file, const char *title, struct machine machine)
{
    *script = (struct script){
        .source = {.file = file, .title = title},
        .parser = {.tokens = {.source = &script->source}, .machine = machine},
    };
}

static bool read_step(struct script *script, struct step *step)
{
    struct parser *parser = &script->parser;
    struct tokens *tokens = &parser->tokens;
    parser->step = step;
    for (;;) {
        tokens->taken = 0;
        bool between = !script->declaring && !tokens->has_next && script->main < MAIN_RETURNED;
        if (between && plain_read(&script->source, &parser->variables, step))
            return true;
        if (!script->declaring && token_peek(tokens)->kind == TOKEN_END)
            return false;
        if (script->declaring ? read_declarator(script) : read_statement(script)) {
            step_describe(step);
            return true;
        }
    }
}

bool script_next(struct script *script, struct step *step)
{
    bool steps = read_step(script, step);
    script->has_steps |= steps;
    return steps;
}

void script_free(struct script *script)
{
    variables_free(&script->parser.variables);
}
