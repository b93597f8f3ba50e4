/* Random sets of flags on random inputs, against GNU sort and uniq. */
#include "example.h"
#include "lists.h"
#include "locales.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { UNIQUE, REVERSE, FOLD, STABLE, ZERO, MERGE, CHECK, QUIET, COUNTED, LINES, FLAGS };

static const struct {
    const char *names[2];
    size_t percent; /* of trials */
} flags[FLAGS] = {
    [UNIQUE] = {{"-u", "--unique"}, 30},        [REVERSE] = {{"-r", "--reverse"}, 35},
    [FOLD] = {{"-f", "--ignore-case"}, 40},     [STABLE] = {{"-s", "--stable"}, 30},
    [ZERO] = {{"-z", "--zero-terminated"}, 20}, [MERGE] = {{"-m", "--merge"}, 15},
    [CHECK] = {{"-c", "--check"}, 12},          [QUIET] = {{"-C", "--check=quiet"}, 5},
    [COUNTED] = {{"--count", "--count"}, 25},   [LINES] = {{"--lines", "--lines"}, 50},
};

struct series {
    size_t trials;
    size_t least, most; /* bytes in all inputs together */
    bool spilling;
    const char *locale;        /* for --collate */
    const struct shape *shape; /* NULL for any */
};

struct trial {
    const struct series *series;
    struct rng *rng;
    const struct shape *shape;
    bool on[FLAGS];
    char line_end;
    char settings[2][4200];
    struct run ours, theirs;
    struct bytes last_input;
    size_t dropped;        /* overlong words */
    char disorders[3][64]; /* under -m, the warning that each unsorted input is to get */
    size_t unsorted;
};

static void add(struct run *run, const char *word)
{
    size_t count = 0;
    while (run->args[count])
        count++;
    cr_assert_lt(count + 1, RUN_MAX_STRINGS);
    run->args[count] = word;
}

static bool checks(const struct trial *trial)
{
    return trial->on[CHECK] || trial->on[QUIET];
}

/* sort, in the trial's locale and with its flags before `limit`. */
static struct run peer(const struct trial *trial, int limit)
{
    struct run run = {.env = {trial->settings[0], trial->settings[1], "LANGUAGE=C"}};
    for (int flag = 0; flag < limit; flag++)
        if (trial->on[flag])
            add(&run, flags[flag].names[0]);
    return run;
}

static void choose_flags(struct trial *trial)
{
    static const char *const threads[] = {"--parallel=1", "--parallel=2", "--parallel=5"};
    const struct series *series = trial->series;
    bool *on = trial->on;
    for (int flag = 0; flag < FLAGS; flag++)
        on[flag] = rng_below(trial->rng, 100) < flags[flag].percent;
    if (series->spilling)
        on[MERGE] = on[CHECK] = on[QUIET] = false;
    on[QUIET] &= !on[CHECK];
    on[COUNTED] &= !checks(trial);
    trial->line_end = on[ZERO] ? '\0' : '\n';

    snprintf(trial->settings[0], sizeof *trial->settings, "LC_ALL=%s",
             series->locale ? series->locale : "C");
    snprintf(trial->settings[1], sizeof *trial->settings, "LOCPATH=%s", scratch_folder());
    trial->theirs = peer(trial, COUNTED);
    if (on[COUNTED])
        trial->theirs.script = on[ZERO] ? "\"$@\" | uniq -cz" : "\"$@\" | uniq -c";

    trial->ours = peer(trial, 0);
    for (int flag = 0; flag < FLAGS; flag++)
        if (on[flag])
            add(&trial->ours, flags[flag].names[rng_below(trial->rng, 2)]);
    add(&trial->ours, threads[rng_below(trial->rng, COUNT(threads))]);
    if (series->spilling)
        add(&trial->ours, "-S8M");
    if (series->locale)
        add(&trial->ours, "--collate");
    /* Such a list may begin as UTF-16 does, or be long enough for a part to look like it. */
    struct bytes alphabet = trial->shape->alphabet;
    if (!on[LINES] && !on[ZERO] &&
        (memchr(alphabet.data, '\xfe', alphabet.size) ||
         (series->spilling && memchr(alphabet.data, 0, alphabet.size))))
        add(&trial->ours, "--raw");
}

/* ---- Inputs */

static const struct shape collated_shapes[] = {
    {"accents",
     BYTES("aAoOsSeEz"
           "012345678"),
     6, 400, 3, 2},
    {"punctuation", BYTES("aAb0 -'.,_9\t"), 30, 3, 5, 2},
};

/* Turns the digits below 9 into letters of several bytes. */
static struct bytes with_accents(struct bytes list)
{
    static const char *const letters[] = {"\u00e4", "\u00c4", "\u00f6", "\u00df", "\u00e9",
                                          "\u00c9", "\u0436", "\u4e2d", "\u0301"};
    char *text = malloc(3 * list.size + 1);
    cr_assert(text);
    char *end = text;
    for (const char *at = list.data; at < list.data + list.size; at++)
        end = *at >= '0' && *at < '9' ? stpcpy(end, letters[*at - '0']) : mempcpy(end, at, 1);
    free(list.data);
    return (struct bytes){text, (size_t)(end - text)};
}

static void swap_line_ends(struct bytes list)
{
    for (char *at = list.data; at < list.data + list.size; at++)
        if (*at == '\n' || *at == '\0')
            *at ^= '\n';
}

static size_t line_length(const struct trial *trial, struct bytes list, size_t at)
{
    const char *end = memchr(list.data + at, trial->line_end, list.size - at);
    return end ? (size_t)(end - list.data) - at : list.size - at;
}

static bool is_kept(const struct trial *trial, size_t length)
{
    return trial->on[LINES] || (length >= 1 && length <= 100);
}

/* Sorts all of the list, or all but its last few lines. */
static void presort(struct trial *trial, struct bytes *list)
{
    struct run run = peer(trial, MERGE);
    size_t head = rng_below(trial->rng, 3) ? list->size : list->size - list->size / 16;
    run.input = (struct bytes){list->data, head};
    while (run.input.size < list->size && list->data[run.input.size] != trial->line_end)
        run.input.size++;
    struct outcome sorted = run_program("sort", run);
    cr_assert_eq(sorted.status, 0, "%s", sorted.err.data);

    size_t rest = list->size - run.input.size;
    char *text = malloc(sorted.out.size + rest + 1);
    cr_assert(text);
    memcpy(mempcpy(text, sorted.out.data, sorted.out.size), list->data + run.input.size, rest);
    free(list->data);
    *list = (struct bytes){text, sorted.out.size + rest};
    outcome_free(&sorted);
}

/* sort is given only the lines that wsort is to keep. */
static void write_kept(struct trial *trial, struct bytes list, const char *name)
{
    struct bytes kept = {malloc(list.size + 1), 0};
    cr_assert(kept.data);
    for (size_t at = 0, length; at < list.size; at += length + 1) {
        length = line_length(trial, list, at);
        if (is_kept(trial, length)) {
            memcpy(kept.data + kept.size, list.data + at, length);
            kept.size += length;
            kept.data[kept.size++] = trial->line_end;
        } else {
            trial->dropped += length > 0;
        }
    }
    scratch_write(name, kept);
    free(kept.data);
}

/* The number of the line that is the `nth` of those kept. */
static size_t line_number(const struct trial *trial, size_t nth)
{
    size_t number = 0;
    for (size_t at = 0, length; nth > 0; at += length + 1, number++) {
        length = line_length(trial, trial->last_input, at);
        nth -= is_kept(trial, length);
    }
    return number;
}

/* Asks sort -c about the last input. For -m, lines that compare equal are in order even with -u. */
static void expect_disorder(struct trial *trial, const char *name, const char *kept)
{
    struct run run = peer(trial, 0);
    for (int flag = 0; flag < MERGE; flag++)
        if (trial->on[flag])
            add(&run, flags[flag == UNIQUE ? STABLE : flag].names[0]);
    add(&run, "-c");
    add(&run, kept);
    struct outcome checked = run_program("sort", run);
    if (checked.status != 0) {
        size_t nth = strtoul(checked.err.data + strlen("sort: a.kept:"), NULL, 10);
        snprintf(trial->disorders[trial->unsorted++], sizeof *trial->disorders,
                 "wsort: %s:%zu: input is not sorted", name, line_number(trial, nth));
    }
    outcome_free(&checked);
}

static void make_inputs(struct trial *trial)
{
    static const char *const names[][2] = {{"a", "a.kept"}, {"b", "b.kept"}, {"c", "c.kept"}};
    const struct series *series = trial->series;
    struct rng *rng = trial->rng;
    size_t count = checks(trial) ? 1 : 1 + rng_below(rng, COUNT(names));
    size_t standard = rng_below(rng, 2 * count);
    size_t left = series->least + rng_below(rng, series->most - series->least);
    for (size_t i = 0; i < count; i++) {
        size_t size = i + 1 < count ? rng_below(rng, left + 1) : left;
        left -= size;
        struct bytes list = make_list(rng, trial->shape, size);
        if (series->locale)
            list = with_accents(list);
        if (trial->on[ZERO])
            swap_line_ends(list);
        if (trial->on[MERGE] || checks(trial))
            presort(trial, &list);

        write_kept(trial, list, names[i][1]);
        add(&trial->theirs, names[i][1]);
        scratch_write(names[i][0], list);
        if (i == standard) {
            trial->ours.input = bytes_read(scratch_path(names[i][0]));
            trial->ours.via = rng_below(rng, 3) ? INPUT_PIPE : INPUT_FILE;
        }
        add(&trial->ours, i == standard ? "-" : names[i][0]);
        free(trial->last_input.data);
        trial->last_input = list;
        if (trial->on[MERGE] && !checks(trial))
            expect_disorder(trial, i == standard ? "standard input" : names[i][0], names[i][1]);
    }
}

/* ---- The verdict */

static void compare_messages(const struct trial *trial, const char *ours, const char *theirs,
                             const char *what)
{
    size_t warnings = 0;
    for (const char *at = ours; (at = strstr(at, "input is not sorted")); at++)
        warnings++;
    cr_expect_eq(warnings, trial->unsorted, "%s: %.999s", what, ours);
    for (size_t i = 0; i < trial->unsorted; i++)
        cr_expect(strstr(ours, trial->disorders[i]), "%s: no \"%s\" in %.999s", what,
                  trial->disorders[i], ours);

    char wanted[100] = "";
    if (theirs[0]) {
        cr_assert(trial->on[CHECK], "%s: %s", what, theirs);
        size_t nth = strtoul(theirs + strlen("sort: a.kept:"), NULL, 10);
        snprintf(wanted, sizeof wanted, ":%zu: disorder: ", line_number(trial, nth));
    } else if (trial->dropped > 10 && !checks(trial)) {
        snprintf(wanted, sizeof wanted, "wsort: %zu words of more than 100", trial->dropped);
    } else if (trial->dropped == 0 && trial->unsorted == 0) {
        bool skipped_empty = trial->on[CHECK] && strstr(ours, " empty line");
        cr_expect_str_empty(skipped_empty ? strchr(ours, '\n') + 1 : ours, "%s: %s", what, ours);
    }
    cr_expect(strstr(ours, wanted), "%s: no \"%s\" in %.999s", what, wanted, ours);
}

static void run_trial(const struct series *series, struct rng *rng)
{
    struct trial trial = {.series = series, .rng = rng, .shape = series->shape};
    if (!trial.shape)
        trial.shape = series->locale ? &collated_shapes[rng_below(rng, COUNT(collated_shapes))]
                                     : &shapes[rng_below(rng, shape_count)];
    choose_flags(&trial);
    make_inputs(&trial);

    char what[400];
    char *end = what + sprintf(what, "%s, standard input a %s: wsort", trial.shape->name,
                               trial.ours.via == INPUT_PIPE ? "pipe" : "file");
    for (const char **word = trial.ours.args; *word; word++)
        end += sprintf(end, " %s", *word);

    struct outcome theirs = run_program("sort", trial.theirs);
    struct outcome ours = run_wsort(trial.ours);
    cr_expect_eq(ours.status, theirs.status, "%s: status %d, %.999s", what, ours.status,
                 ours.err.data);
    bytes_expect(ours.out, theirs.out, what);
    compare_messages(&trial, ours.err.data, theirs.err.data, what);
    outcome_free(&ours);
    outcome_free(&theirs);
    free(trial.ours.input.data);
    free(trial.last_input.data);
}

static void run_series(struct series series)
{
    struct rng rng = rng_start(series.most + (series.locale ? (size_t)series.locale[0] : 0));
    for (size_t i = 0; i < series.trials; i++)
        run_trial(&series, &rng);
}

Test(peer, a_few_lines)
{
    run_series((struct series){100, .most = 400});
}

Test(peer, in_memory)
{
    run_series((struct series){30, .least = 400, .most = 700000});
    run_series((struct series){4, .least = 2000000, .most = 4000000});
}

/* Prefixes and the repeat counter keep many shapes within the budget, but not the bulky one. */
Test(peer, spilling)
{
    static const struct shape bulky = {"long tails", BYTES("aAbB\0\1\xff"), 8, 50, 90, 2};
    struct rng rng = rng_start(0);
    struct bytes list = make_list(&rng, &bulky, 8000000);
    check_example(&(struct example){"the bulky shape spills",
                                    {.args = {"--raw", "-S8M", "-Tabsent"}, .input = list},
                                    .errors = "wsort: absent: *\n",
                                    .status = 2});
    free(list.data);
    run_series((struct series){3, 8000000, 9000000, .spilling = true, .shape = &bulky});
    run_series((struct series){2, 7000000, 9000000, .spilling = true});
}

/* Lines that all read "9a" but for case and punctuation, among which strxfrm and strcoll often
 * disagree. Sixteen copies of them outgrow -S8M, so splitters must stand between equal weights. */
static void collate_one_group(const char *setting)
{
    enum { LINES_IN_GROUP = 40000, MARKS = 3 };
    char *text = malloc((size_t)LINES_IN_GROUP * (2 * MARKS + 3));
    cr_assert(text);
    char *end = text;
    struct rng rng = rng_start(1);
    for (size_t line = 0; line < LINES_IN_GROUP; line++) {
        for (int part = 0; part < 2; part++) {
            *end++ = "99aA"[2 * (size_t)part + rng_below(&rng, 2)];
            for (size_t marks = rng_below(&rng, 4) ? MARKS : rng_below(&rng, MARKS); marks > 0;
                 marks--)
                *end++ = " -.,_';:"[rng_below(&rng, 8)];
        }
        *end++ = '\n';
    }
    scratch_write("group", (struct bytes){text, (size_t)(end - text)});
    free(text);

    check_example(&(struct example){
        "one large group",
        {.args = {"--collate", "group"},
         .env = {setting, "LOCPATH=."},
         .script = "for flags in -s -r -f -fu -rfu -rfs; do sort $flags group >sorted; "
                   "\"$@\" $flags -S8M | cmp - sorted || echo $flags; done; "
                   "\"$@\" -rfs -S1G -Tabsent | cmp - sorted; "
                   "\"$@\" -rfs -S8M --count | cmp - <(uniq -c sorted)"},
        .status = 0});
    check_example(&(struct example){
        "a group that spills",
        {.args = {"--collate", "-S8M", "--stats"},
         .env = {setting, "LOCPATH=."},
         .script = "for i in {1..16}; do cat group; done | \"$@\" >out 2>stats && "
                   "sort group | sed 'p;p;p' | sed 'p;p;p' | cmp - out && "
                   "grep -q 'bytes spilled  *[1-9]' stats"},
        .status = 0});
}

/* Lines that first differ around the end of the key, around the end of the prefix that is
 * transformed, or after a long stretch that has no weight. The short ones recur among others that
 * collate as equal. Such a stretch comes in one size, since strcoll takes quadratic time on it. */
static void collate_beyond_keys(const char *setting)
{
    check_example(&(struct example){
        "lines that their keys do not tell apart",
        {.args = {"--collate", "--lines"},
         .env = {setting, "LOCPATH=."},
         .script =
             "for fill in a '\\303\\244' '\\001'; do "
             "sizes='511 512 767 768 1023 1024 1025 1535 1536 7000'; "
             "[[ $fill != '\\001' ]] || sizes=1536; for n in 0 0 0 $sizes; do "
             "start=; ((n == 0)) || start=$(printf \"$fill%.0s\" $(seq $n)); "
             "for end in b '\\377' A '\\303\\244z' '\\376' '' a 'a\\000b' 'A\\000a' Z; do "
             "printf \"%s$end\\n\" \"$start\"; done; done; done >list; "
             "for flags in -s -r -u -f -fu -rfs; do sort $flags list >sorted; "
             "\"$@\" $flags list | cmp - sorted && \"$@\" $flags -c sorted || echo $flags; done"},
        .status = 0});
}

static void collate_beside_missing_locales(const char *locale)
{
    static const char *const variables[] = {"LC_TIME", "LC_CTYPE", "LC_PAPER", "LANG"};
    for (size_t i = 0; i < COUNT(variables); i++) {
        char script[200];
        char note[100];
        snprintf(script, sizeof script, "env -i LOCPATH=. LC_COLLATE=%s %s=xx_XX.UTF-8 \"$@\"",
                 locale, variables[i]);
        snprintf(note, sizeof note, "wsort: --collate: %s names a locale that is not installed*\n",
                 variables[i]);
        check_example(
            &(struct example){variables[i],
                              {.args = {"--collate"}, .input = BYTES("Z\na\n"), .script = script},
                              .output = BYTES("a\nZ\n"),
                              .errors = note});
    }
}

static void collate_under(const char *locale)
{
    locale_make(locale);

    /* If the locale did not load, both programs would fall back to bytes, and agree. */
    char setting[32];
    snprintf(setting, sizeof setting, "LC_ALL=%s", locale);
    check_example(&(struct example){locale,
                                    {.args = {"--collate"},
                                     .env = {setting, "LOCPATH=."},
                                     .input = BYTES("Z\nb\n\u00e4\nA\na\n")},
                                    .output = BYTES("a\nA\n\u00e4\nb\nZ\n")});

    /* In glibc, strxfrm orders such lines otherwise than strcoll, which sort goes by. */
    check_example(
        &(struct example){locale,
                          {.args = {"--collate"},
                           .env = {setting, "LOCPATH=."},
                           .input = BYTES("9a\n9-A\n1  a \n1 a\n"),
                           .script = "cat >list; sort list >sorted; \"$@\" list | cmp - sorted"},
                          .status = 0});

    collate_one_group(setting);
    collate_beyond_keys(setting);
    collate_beside_missing_locales(locale);
    run_series((struct series){30, .most = 30000, .locale = locale});
    run_series((struct series){1, 800000, 900000, .spilling = true, .locale = locale});
}

Test(peer, code_points)
{
    collate_beyond_keys("LC_ALL=C.UTF-8");
}

Test(peer, german)
{
    collate_under("de_DE.UTF-8");
}

Test(peer, english)
{
    collate_under("en_US.UTF-8");
}
