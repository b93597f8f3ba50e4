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
    struct bytes lines[MOST_LINES];
    struct word words[MOST_LINES];
    size_t count = 0;
    for (size_t at = 0; at < text.size && count < MOST_LINES; at += words[count++].size + 1) {
        char *start = text.data + at;
        lines[count] = (struct bytes){start, (size_t)((char *)rawmemchr(start, '\n') - start)};
        words[count] = (struct word){start, lines[count].size};
    }

    const struct options *options = job->options;
    size_t depth = job->order->compared;
    size_t limit = 1 + text.size % 32;
    struct keys keys[3];
    for (size_t i = 0; i < 3; i++)
        keys[i] = keys_start(job, job->order, NULL);
    struct records records = {.words = words};
    struct word whole[MOST_LINES];
    struct word cut[MOST_LINES];
    REQUIRE(keys_derive(&keys[0], &(struct key_extent){depth, SIZE_MAX, .whole = true}, records,
                        count, whole));
    REQUIRE(keys_derive(&keys[1], &(struct key_extent){depth, limit, .whole = true}, records, count,
                        cut));
    for (size_t i = 0; i < count; i++) {
        REQUIRE(!memchr(whole[i].text, 0, whole[i].size));
        REQUIRE(words_equal(cut[i], (struct word){whole[i].text, size_min(whole[i].size, limit)}));
        for (size_t j = 0; j < i; j++) {
            int order = sign(words_compare(whole[i], whole[j]));
            REQUIRE(order == sign(keys_compare(&keys[2], depth, words[i], words[j])));
            int expected;
            if (key_model_compare(options, lines[i], lines[j], &expected))
                REQUIRE((options->reverse ? -order : order) == sign(expected));
        }
    }
    for (size_t i = 0; i < 3; i++)
        keys_free(&keys[i]);
}

int fuzz_keys(const uint8_t *data, size_t size)
{
    static char text[MOST_BYTES + 1 + SLACK];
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
    struct order order;
    struct job job = {.options = &options, .order = &order, .kernel = options.kernel};
    REQUIRE(order_prepare(&order, &options) && job_open(&job, SMALL_INPUT - 1));
    check_lines(&job, (struct bytes){lines, (size_t)(text + size - lines)});
    alloc_arena_destroy(job.arena);
    return 0;
}
