/*
 * Parses key specifications, derives the keys of a few lines, and holds their order against the
 * model's.
 *
 * The fuzzer's first line has the options, with spaces between them: "k" or "t" and a value, or
 * else the letters of global options. The lines to order follow.
 */
#include "keys.h"

#include "cli/key_spec.h"
#include "key_model.h"
#include "order/key.h"
#include "require.h"

enum { MOST_BYTES = 4096, MOST_LINES = 12 };

static bool parse(struct options *options, char *line)
{
    for (char *option; (option = strsep(&line, " "));) {
        if ((*option == 'k' && !key_spec_add(options, option + 1)) ||
            (*option == 't' && !key_spec_set_separator(options, option + 1)))
            return false;
        for (const char *letter = option; *option != 'k' && *option != 't' && *letter; letter++) {
            options->reverse |= *letter == 'r';
            options->key_flags |= key_spec_flags(*letter);
        }
    }
    return key_spec_finish(options) && options->key_count > 0;
}

static int sign(int number)
{
    return (number > 0) - (number < 0);
}

static void check_lines(struct job *job, struct bytes text)
{
    static char shifted[MOST_BYTES + 1 + SLACK];
    memcpy(shifted, text.data, text.size);
    job_encode(job, shifted, text.size);
    struct bytes lines[MOST_LINES];
    struct word words[MOST_LINES];
    size_t count = 0;
    for (size_t at = 0; at < text.size && count < MOST_LINES; at += words[count++].size) {
        words[count] = (struct word){shifted + at, strlen(shifted + at) + 1};
        lines[count] = (struct bytes){text.data + at, words[count].size - 1};
    }

    const struct options *options = job->options;
    struct keys keys = keys_start(job);
    struct word derived[MOST_LINES];
    memcpy(derived, words, count * sizeof *words);
    REQUIRE(keys_derive(&keys, derived, count, 0));
    for (size_t i = 0; i < count; i++) {
        REQUIRE(strlen(derived[i].text) + 1 == derived[i].size);
        REQUIRE(words_equal(key_strip(options, derived[i]), words[i]));
        for (size_t j = 0; j < i; j++) {
            int order = sign(key_compare(&keys, derived[i], derived[j]));
            int expected;
            if (key_model_compare(options, lines[i], lines[j], &expected))
                REQUIRE((options->reverse ? -order : order) == sign(expected));
        }
    }
    keys_free(&keys);
}

int fuzz_keys(const uint8_t *data, size_t size)
{
    static char text[MOST_BYTES + 1];
    if (size > MOST_BYTES)
        return 0;
    memcpy(text, data, size);
    text[size++] = '\n';
    char *lines = (char *)memchr(text, '\n', size) + 1;
    lines[-1] = 0;

    struct options options = {
        .line_end = '\n', .separator = -1, .stable = true, .kernel = kernel_choose(NULL)};
    if (!parse(&options, text))
        return 0;
    struct job job = {.options = &options, .kernel = options.kernel};
    REQUIRE(keys_prepare(&options) && job_open(&job, SMALL_INPUT - 1));
    check_lines(&job, (struct bytes){lines, (size_t)(text + size - lines)});
    alloc_arena_destroy(job.arena);
    return 0;
}
