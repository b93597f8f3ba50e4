/* What wsort tells about a run: --stats, and progress. */
#include "example.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

Test(report, stats_give_times_counts_and_memory)
{
    static const char *const globs[] = {
        "*: read * ms\n*",
        "*: sort * ms\n*",
        "*: write * ms\n*",
        "*: bytes read * 12963\n*: lines read * 4321\n*: words kept * 4321\n*",
        "*: bytes spilled * 0\n*: bytes written * 12963\n*",
        "*: allocator peak *"};
    struct outcome got =
        run_wsort((struct run){.args = {"--stats"}, .script = "yes ab | head -n 4321 | \"$@\""});
    cr_expect(got.status == 0 && got.out.size == 4321 * sizeof "ab");
    for (size_t i = 0; i < COUNT(globs); i++)
        cr_expect_eq(fnmatch(globs[i], got.err.data, 0), 0, "no %s in\n%s", globs[i], got.err.data);
    outcome_free(&got);
}

/* Progress is the share of this count in the inputs' size. */
Test(report, bytes_are_counted_as_they_were_saved)
{
    static const char *const scripts[] = {
        "{ printf '\\xff\\xfe'; printf 'a\\0\\n\\0%.0s' {1..25000}; } | \"$@\"",
        "{ printf '\\xef\\xbb\\xbf'; yes ab | head -n 33333; } >list; \"$@\" list"};
    for (size_t i = 0; i < COUNT(scripts); i++) {
        struct outcome got = run_wsort((struct run){.args = {"--stats"}, .script = scripts[i]});
        cr_expect_eq(fnmatch("*: bytes read * 100002\n*: lines read *", got.err.data, 0), 0, "%s",
                     got.err.data);
        outcome_free(&got);
    }
}

/* The input of each run stays open until the youngest has shown progress. */
static const char three_slow_runs[] =
    "slowly() { echo b; until [ -e seen ]; do sleep 0.05; done; echo a; }\n"
    "slowly | \"$@\" &\n"
    "slowly | \"$@\" --no-progress 2>\"$QUIET\" &\n"
    "echo c | \"$@\" 2>\"$QUIET\"; sleep 0.3\n"
    "slowly | \"$@\" 2>\"$SHOWN\" &\n"
    "timeout 30 head -c 8 <&\"$SCREEN\"; touch seen; wait\n";

Test(report, progress_shows_only_in_a_long_run_on_a_terminal)
{
    int shown = terminal_open();
    int quiet = terminal_open();
    char settings[3][64];
    snprintf(settings[0], sizeof *settings, "SHOWN=%s", ptsname(shown));
    snprintf(settings[1], sizeof *settings, "QUIET=%s", ptsname(quiet));
    snprintf(settings[2], sizeof *settings, "SCREEN=%d", shown);
    cr_assert(fcntl(shown, F_SETFD, 0) == 0 && fcntl(quiet, F_SETFL, O_NONBLOCK) == 0);
    /* Reading a terminal that no one holds open is an error. */
    int held = open(ptsname(shown), O_RDWR | O_NOCTTY | O_CLOEXEC);
    cr_assert_geq(held, 0);

    check_example(&(struct example){
        "progress",
        {.env = {settings[0], settings[1], settings[2]}, .script = three_slow_runs},
        .output = BYTES("c\n\rwsort: a\nb\na\nb\na\nb\n")});
    char text[100] = "";
    cr_expect_leq(read(quiet, text, sizeof text - 1), 0, "the quiet terminal shows %s", text);
}
