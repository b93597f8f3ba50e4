#include "expression.h"

#include <inttypes.h>
#include <string.h>

#define FAIL(parser, ...) source_fail((parser)->tokens.source, __VA_ARGS__)

static struct value read_unary(struct parser *parser, bool octal);
static struct value read_binary(struct parser *parser, size_t level, bool octal);

/* ---- Values */

static struct value number_value(uint64_t magnitude)
{
    return (struct value){.kind = VALUE_NUMBER, .number = {.magnitude = magnitude}};
}

static struct value null_value(void)
{
    static struct variable null = {.name = "NULL", .holds = HOLDS_POINTER};
    return (struct value){.kind = VALUE_POINTER, .pointer = &null};
}

static bool is_zero(struct value value)
{
    return value.kind == VALUE_NUMBER && value.number.magnitude == 0;
}

static struct number as_number(struct parser *parser, struct value value)
{
    if (value.pointer)
        FAIL(parser, "'%s' is a pointer, and only a number can stand here", value.pointer->name);
    if (value.kind == VALUE_CALL)
        FAIL(parser, "a call cannot stand for a number");
    return value.number;
}

static size_t as_size(struct parser *parser, struct value value)
{
    struct number number = as_number(parser, value);
    if (number.negative)
        FAIL(parser,
             "'-%" PRIu64 "' is not a whole decimal number: a size or an index cannot be negative",
             number.magnitude);
    if ((size_t)number.magnitude != number.magnitude)
        FAIL(parser, "'%" PRIu64 "' is too large", number.magnitude);
    return (size_t)number.magnitude;
}

static struct variable *as_pointer(struct parser *parser, struct value value)
{
    if (value.kind == VALUE_CALL)
        FAIL(parser, "a call cannot stand within a call: give its result a name first");
    if (value.kind == VALUE_NUMBER && !is_zero(value))
        FAIL(parser, "a number cannot stand for a pointer");
    return is_zero(value) ? null_value().pointer : value.pointer;
}

struct value expression_convert(struct parser *parser, struct value value, struct type type)
{
    if (type.stars > 0 && value.kind == VALUE_NUMBER)
        return (struct value){.kind = VALUE_POINTER, .pointer = as_pointer(parser, value)};
    if (type.stars > 0 || type.base == BASE_UNKNOWN)
        return value;
    if (value.kind != VALUE_NUMBER)
        FAIL(parser, "a pointer needs a type with a '*'");
    if (type.base == BASE_OTHER)
        FAIL(parser, "a number needs an integer type");
    if (!type_holds(type, value.number))
        FAIL(parser, "%s%" PRIu64 " does not fit its type", value.number.negative ? "-" : "",
             value.number.magnitude);
    return value;
}

/* ---- Types */

static bool accept_type_word(struct parser *parser, struct type *type)
{
    if (!type_add_word(type, token_peek(&parser->tokens)->text, parser->machine))
        return false;
    token_take(&parser->tokens);
    return true;
}

bool expression_read_type(struct parser *parser, const char *name, struct type *type)
{
    struct tokens *tokens = &parser->tokens;
    *type = (struct type){0};
    if (variables_find(&parser->variables, name) || !type_add_word(type, name, parser->machine))
        return false;
    bool tagged = strcmp(name, "struct") == 0;
    for (;;) {
        bool tags = token_is(tokens, "struct");
        if (!accept_type_word(parser, type))
            break;
        tagged = tags;
    }
    /* A tag or a typedef of the program's own. */
    if ((tagged || type->base == BASE_UNKNOWN) && token_peek(tokens)->kind == TOKEN_NAME) {
        token_take(tokens);
        type->base = BASE_OTHER;
    }
    return true;
}

struct type expression_read_stars(struct parser *parser, struct type type)
{
    while (token_accept(&parser->tokens, "*")) {
        type.stars++;
        token_accept(&parser->tokens, "const");
    }
    return type;
}

/* ---- Names */

void expression_read_index(struct parser *parser, struct token *name)
{
    if (!token_accept(&parser->tokens, "["))
        return;
    size_t index = as_size(parser, expression_read(parser));
    token_expect(&parser->tokens, "]");
    size_t length = strlen(name->text);
    size_t room = sizeof name->text - length;
    if ((size_t)snprintf(name->text + length, room, "[%zu]", index) >= room)
        FAIL(parser, "a word is longer than %d bytes", WORD_MAX);
}

static struct variable *known(struct parser *parser, const char *name)
{
    struct variable *variable = variables_find(&parser->variables, name);
    if (!variable)
        FAIL(parser, "unknown name '%s'", name);
    return variable;
}

static struct value read_variable(struct parser *parser, struct token name)
{
    expression_read_index(parser, &name);
    struct variable *variable = known(parser, name.text);
    if (variable->holds == HOLDS_NOTHING)
        FAIL(parser, "'%s' has no value yet", name.text);
    if (variable->holds == HOLDS_POINTER)
        return (struct value){.kind = VALUE_POINTER, .pointer = variable};
    return (struct value){.kind = VALUE_NUMBER, .number = variable->number};
}

/* Behind the keyword: "(TYPE)", or a variable with any stars before it. */
static struct value read_sizeof(struct parser *parser)
{
    struct tokens *tokens = &parser->tokens;
    bool bracketed = token_accept(tokens, "(");
    size_t stars = expression_read_stars(parser, (struct type){0}).stars;
    if (token_peek(tokens)->kind != TOKEN_NAME)
        token_fail(tokens, "a type or a name");
    struct token name = token_take(tokens);
    struct type type = {0};
    if (bracketed && stars == 0 && !variables_find(&parser->variables, name.text)) {
        expression_read_type(parser, name.text, &type);
        type = expression_read_stars(parser, type);
    } else {
        type = known(parser, name.text)->type;
        type = type.stars >= stars ? type : (struct type){.stars = stars};
        type.stars -= stars;
    }
    size_t size = type_size(type, parser->machine);
    if (size == 0)
        FAIL(parser, "the size of this type is not known: write it as a number");
    if (bracketed)
        token_expect(tokens, ")");
    return number_value(size);
}

/* ---- Calls */

static bool find_verb(const char *name, enum verb *verb)
{
    static const char *const own_names[VERBS][2] = {
        [VERB_MALLOC] = {"fbtMalloc", "my_malloc"},
        [VERB_FREE] = {"fbtFree", "my_free"},
        [VERB_DEFRAG] = {"fbtDefragHeap"},
    };
    for (*verb = VERB_MALLOC; *verb <= VERB_DEFRAG; ++*verb) {
        if (strcmp(name, signatures[*verb].name) == 0)
            return true;
        for (size_t i = 0; i < 2 && own_names[*verb][i]; i++)
            if (strcmp(name, own_names[*verb][i]) == 0)
                return true;
    }
    return false;
}

struct call {
    const struct signature *signature;
    bool bracketed; /* or else it is in the plain notation, where 010 is ten */
    size_t arguments;
};

static bool ends_arguments(struct tokens *tokens)
{
    return !*token_peek(tokens)->text || token_is(tokens, ";");
}

static struct value read_argument(struct parser *parser, struct call *call)
{
    if (!call->bracketed && ends_arguments(&parser->tokens))
        FAIL(parser, "expected '%s'", call->signature->usage);
    if (call->bracketed && call->arguments++ > 0)
        token_expect(&parser->tokens, ",");
    return read_binary(parser, 0, call->bracketed);
}

bool expression_read_call(struct parser *parser, const char *name)
{
    struct tokens *tokens = &parser->tokens;
    struct step step = {0};
    if (!find_verb(name, &step.verb))
        return false;
    struct call call = {&signatures[step.verb], .bracketed = token_accept(tokens, "(")};
    if (call.signature->has_operand)
        step.operand = as_pointer(parser, read_argument(parser, &call));
    if (call.signature->has_count)
        step.count = as_size(parser, read_argument(parser, &call));
    if (call.signature->has_size)
        step.size = as_size(parser, read_argument(parser, &call));
    if (call.bracketed)
        token_expect(tokens, ")");
    else if (!ends_arguments(tokens))
        FAIL(parser, "expected '%s'", call.signature->usage);
    *parser->step = step;
    return true;
}

/* ---- The grammar, from the tightest binding to the loosest */

static struct value read_name(struct parser *parser, struct token name)
{
    bool calls = token_is(&parser->tokens, "(");
    if (!calls && variables_find(&parser->variables, name.text))
        return read_variable(parser, name);
    if (strcmp(name.text, "sizeof") == 0)
        return read_sizeof(parser);
    if (strcmp(name.text, "NULL") == 0)
        return null_value();
    if (expression_read_call(parser, name.text)) {
        const struct signature *signature = &signatures[parser->step->verb];
        if (!signature->has_result)
            FAIL(parser, "%s has no result: expected '%s'", name.text, signature->usage);
        return (struct value){.kind = VALUE_CALL};
    }
    if (calls)
        FAIL(parser, "unknown function '%s': there are malloc, calloc and realloc", name.text);
    return read_variable(parser, name);
}

/* Whether the name behind a '(' begins a cast, and if so to which type. */
static bool read_cast_type(struct parser *parser, struct type *type)
{
    struct tokens *tokens = &parser->tokens;
    struct token name = *token_peek(tokens);
    enum verb verb;
    if (name.kind != TOKEN_NAME || variables_find(&parser->variables, name.text) ||
        find_verb(name.text, &verb) || token_is(tokens, "sizeof") || token_is(tokens, "NULL"))
        return false;
    token_take(tokens);
    bool is_known = expression_read_type(parser, name.text, type);
    *type = expression_read_stars(parser, *type);
    if (!is_known && (type->stars == 0 || !token_is(tokens, ")")))
        FAIL(parser, "unknown name '%s'", name.text);
    return true;
}

/* Behind a '('. */
static struct value read_cast_or_group(struct parser *parser, bool octal)
{
    struct type type;
    if (read_cast_type(parser, &type)) {
        token_expect(&parser->tokens, ")");
        return expression_convert(parser, read_unary(parser, octal), type);
    }
    struct value value = read_binary(parser, 0, octal);
    token_expect(&parser->tokens, ")");
    return value;
}

static struct value apply(struct parser *parser, struct value left, char symbol, struct value right)
{
    struct number number = as_number(parser, left);
    const char *problem = number_apply(&number, symbol, as_number(parser, right));
    if (problem)
        FAIL(parser, "%s", problem);
    return (struct value){.kind = VALUE_NUMBER, .number = number};
}

static struct value read_constant(struct parser *parser, bool octal)
{
    struct token token = token_take(&parser->tokens);
    uint64_t magnitude = 0;
    const char *problem = number_parse_constant(token.text, octal, &magnitude);
    if (problem)
        FAIL(parser, "'%s' %s", token.text, problem);
    return number_value(magnitude);
}

/* Every recursion passes through here. */
static struct value read_unary(struct parser *parser, bool octal)
{
    struct tokens *tokens = &parser->tokens;
    if (parser->nesting++ > NESTING_MAX)
        FAIL(parser, "the expression is nested more than %d deep", NESTING_MAX);
    token_skip_newlines(tokens);
    struct value value;
    if (token_peek(tokens)->kind == TOKEN_NUMBER) {
        value = read_constant(parser, octal);
    } else if (token_peek(tokens)->kind == TOKEN_NAME) {
        value = read_name(parser, token_take(tokens));
    } else if (token_accept(tokens, "(")) {
        value = read_cast_or_group(parser, octal);
    } else if (token_is(tokens, "-") || token_is(tokens, "+")) {
        char sign = *token_take(tokens).text;
        value = apply(parser, number_value(0), sign, read_unary(parser, octal));
    } else {
        token_fail(tokens, "a value");
    }
    parser->nesting--;
    return value;
}

enum { LEVELS = 3 };

static bool is_operator(struct tokens *tokens, size_t level)
{
    static const char *const operators[LEVELS][4] = {{"<<", ">>"}, {"+", "-"}, {"*", "/", "%"}};
    for (const char *const *symbol = operators[level]; *symbol; symbol++)
        if (token_is(tokens, *symbol))
            return true;
    return false;
}

static struct value read_binary(struct parser *parser, size_t level, bool octal)
{
    if (level == LEVELS)
        return read_unary(parser, octal);
    struct value value = read_binary(parser, level + 1, octal);
    while (is_operator(&parser->tokens, level)) {
        char symbol = *token_take(&parser->tokens).text;
        value = apply(parser, value, symbol, read_binary(parser, level + 1, octal));
    }
    return value;
}

struct value expression_read(struct parser *parser)
{
    return read_binary(parser, 0, true);
}
