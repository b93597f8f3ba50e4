/*
 * Parses any bytes as a script. Each step must be complete and fit to show, a refusal must name a
 * line of the script, and neither may change with a byte-order mark and CRLF.
 */
#include "target.h"

#include "fail.h"
#include "script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                           \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))

static jmp_buf refused;
static char message[BUFSIZ];

/* Stands in for heapview's, which ends the process. */
void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    longjmp(refused, 1);
}

static void record_step(FILE *record, const struct step *step, size_t line)
{
    const struct signature *signature = &signatures[step->verb];
    CHECK(signature->has_result == (step->result != NULL));
    CHECK(signature->has_operand == (step->operand != NULL));
    CHECK(!step->operand || step->operand->holds == HOLDS_POINTER);
    CHECK(strlen(step->text) < sizeof step->text && !source_find_non_text(step->text));
    fprintf(record, "%zu: %s (%zu, %zu)\n", line, step->text, step->count, step->size);
}

static void check_message(const char *text, size_t size)
{
    static const char start[] = "script: line ";
    size_t lines = 1;
    for (size_t i = 0; i < size; i++)
        lines += text[i] == '\n' || text[i] == '\r';
    CHECK(strncmp(message, start, strlen(start)) == 0);
    char *cause;
    size_t line = strtoul(message + strlen(start), &cause, 10);
    CHECK(line >= 1 && line <= lines && strlen(cause) > strlen(": "));
    CHECK(!source_find_non_text(cause));
}

static void record_script(FILE *record, struct script *script, const char *text, size_t size)
{
    if (setjmp(refused) != 0) {
        check_message(text, size);
        fputs(message, record);
        return;
    }
    for (struct step step; script_next(script, &step);)
        record_step(record, &step, script->source.blamed);
}

/* The steps and the refusal, as a string that the caller frees. */
static char *parse(const char *text, size_t size)
{
    char *result = NULL;
    size_t length;
    FILE *record = open_memstream(&result, &length);
    FILE *file = fmemopen((void *)text, size, "r");
    CHECK(record && file);
    struct script script;
    script_start(&script, file, "script", (struct machine){.word = 8, .header = 16});
    record_script(record, &script, text, size);
    script_free(&script);
    fclose(file);
    fclose(record);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) /* which fmemopen may refuse */
        return 0;
    char *windows = malloc(2 * size + 4);
    CHECK(windows);
    char *end = stpcpy(windows, "\xef\xbb\xbf");
    for (size_t i = 0; i < size; i++) {
        if (data[i] == '\n' && (i == 0 || data[i - 1] != '\r'))
            *end++ = '\r';
        *end++ = (char)data[i];
    }
    char *expected = parse((const char *)data, size);
    char *actual = parse(windows, (size_t)(end - windows));
    CHECK(strcmp(actual, expected) == 0);
    free(actual);
    free(expected);
    free(windows);
    return 0;
}
