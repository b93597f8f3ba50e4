/* The scan of lines, which measures eight at a time, against a look at each. */
#include "kernel/kernel.h"
#include "read/line.h"
#include "read/scan.h"
#include "support/rng.h"

#include <criterion/criterion.h>

enum { MOST_LINES = 2 * BATCH_MOST };

static void check_lines(const struct kernel *kernel, const size_t *sizes, size_t lines)
{
    static char text[MOST_LINES * (LONGEST_WORD + 2) + SLACK];
    char *end = text;
    for (size_t i = 0; i < lines; i++) {
        end = (char *)memset(end, 'a', sizes[i]) + sizes[i];
        *end++ = '\n';
    }
    struct job job = {.options = &(struct options){.line_end = '\n'}, .kernel = kernel};
    const char *next = text;
    for (struct scan scan = scan_start(&job, (struct word){text, (size_t)(end - text)}, false);
         !scan_done(&scan);) {
        struct word words[BATCH_MOST];
        size_t count = scan_next(&scan, words);
        bool all_words = true;
        for (size_t i = 0; i < count; next += words[i++].size + 1, sizes++) {
            if (words[i].text != next || words[i].size != *sizes)
                cr_assert_fail("%s: the line at byte %td", kernel->name, next - text);
            all_words &= *sizes >= 1 && *sizes <= 100;
        }
        cr_assert(count == 0 || scan.all_words == all_words, "%s: %zu lines", kernel->name, count);
    }
    cr_assert_eq(next, end);
}

Test(scan, knows_whether_all_lines_are_words)
{
    static const size_t edges[] = {0, 1, 100, 101};
    struct rng rng = rng_start(0);
    for (const struct kernel *const *kernel = kernels; *kernel; kernel++) {
        for (size_t round = 0; round < 600 && (*kernel)->supported(); round++) {
            size_t sizes[MOST_LINES];
            size_t lines = 1 + rng_below(&rng, round % 3 ? 20 : MOST_LINES);
            size_t longest = 1 + rng_below(&rng, rng_below(&rng, 2) ? 3 : LONGEST_WORD);
            for (size_t i = 0; i < lines; i++)
                sizes[i] = 1 + rng_below(&rng, longest);
            sizes[rng_below(&rng, lines)] = edges[round % 4];
            check_lines(*kernel, sizes, lines);
        }
    }
}
