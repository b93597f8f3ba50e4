/* Random key specifications on awkward fields, against GNU sort. */
#include "example.h"
#include "locales.h"
#include "support/rng.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lines are made of these. A lone byte 0x80 is left out, which GNU sort misreads within a number.
 * The last few are only for a peer that has today's orders: see peer_is_current. */
/* clang-format off */
static const struct bytes pieces[] = {
    BYTES("0"), BYTES("00"), BYTES("1"), BYTES("2"), BYTES("9"), BYTES("10"), BYTES("007"),
    BYTES("99"), BYTES("100"), BYTES("12345678"), BYTES("9999999999999999999"),
    BYTES(WORD100 "0123456789012345678901234"),
    BYTES("-"), BYTES("-"), BYTES("+"), BYTES("."), BYTES("."), BYTES(","), BYTES(".0"), BYTES("-0"),
    BYTES("e"), BYTES("E-3"), BYTES("1e4000"), BYTES("1e-4945"), BYTES("1e99999"), BYTES("inf"),
    BYTES("0x"), BYTES("0x1p3"), BYTES("0xA.8"),
    BYTES("k"), BYTES("K"), BYTES("m"), BYTES("M"), BYTES("G"), BYTES("Y"),
    BYTES("~"), BYTES(".tgz"), BYTES(".a1"), BYTES(".~"), BYTES("a"), BYTES("A"), BYTES("b"),
    BYTES("_"), BYTES(":"),
    BYTES("JAN"), BYTES("Feb"), BYTES("dec"), BYTES("okt"), BYTES("M\u00e4r"), BYTES("\u00c4"),
    BYTES("\u00df"),
    BYTES(" "), BYTES(" "), BYTES("  "), BYTES("\t"), BYTES("\n"), BYTES("\r"), BYTES("\v"),
    BYTES("\0"), BYTES("\1"), BYTES("\2"), BYTES("\3"), BYTES("\4"), BYTES("\b"), BYTES("\177"),
    BYTES("\376"), BYTES("\377"),
    BYTES("R"), BYTES("Q"), BYTES("nan"), BYTES("-nan"),
};
/* clang-format on */

enum { NEWER_PIECES = 4, MOST_KEYS = 3, MOST_PIECES = 10, LONGEST_PIECE = 125 };

struct series {
    const char *locale;
    size_t trials, bytes;
    bool spilling;
    bool current_peer;
};

struct trial {
    struct rng *rng;
    struct run run;
    size_t arg_count;
    char keys[MOST_KEYS][40], globals[10], separator[5], setting[40];
    struct bytes between_fields;
    char line_end;
    bool current_peer, has_version_key;
};

static bool happens(struct trial *trial, size_t percent)
{
    return rng_below(trial->rng, 100) < percent;
}

static void add(struct trial *trial, const char *arg)
{
    trial->run.args[trial->arg_count++] = arg;
}

/* A few combinations are incompatible, and both programs must refuse those. */
static char *put_letters(struct trial *trial, char *to)
{
    static const char *const kinds[] = {"",  "",  "",  "n", "n", "g",  "h",  "h",  "M",
                                        "V", "V", "R", "d", "i", "di", "dV", "iR", "RV"};
    for (const char *letter = "bfr"; *letter; letter++)
        if (happens(trial, 20))
            *to++ = *letter;
    if (happens(trial, 2))
        *to++ = 'M';
    const char *kind = kinds[rng_below(trial->rng, COUNT(kinds))];
    trial->has_version_key |= strchr(kind, 'V') != NULL;
    return stpcpy(to, kind);
}

static void add_key(struct trial *trial, char *key)
{
    char *to = key + sprintf(key, "-k%zu", 1 + rng_below(trial->rng, 3));
    if (happens(trial, 30))
        to += sprintf(to, ".%zu", 1 + rng_below(trial->rng, 4));
    if (happens(trial, 60))
        to = put_letters(trial, to);
    if (happens(trial, 60)) {
        to += sprintf(to, ",%zu", 1 + rng_below(trial->rng, 4));
        if (happens(trial, 30))
            to += sprintf(to, ".%zu", rng_below(trial->rng, 5));
        if (happens(trial, 30))
            *to = happens(trial, 70) ? 'b' : 'r';
    }
    add(trial, key);
}

static void choose_flags(struct trial *trial)
{
    static const struct bytes separators[] = {BYTES(","),  BYTES(":"),  BYTES(" "),  BYTES("\t"),
                                              BYTES("\0"), BYTES("\1"), BYTES("\n"), BYTES("\377")};
    add(trial, "--random-source=seed");
    put_letters(trial, stpcpy(trial->globals, "-"));
    if (trial->globals[1])
        add(trial, trial->globals);
    for (size_t count = rng_below(trial->rng, MOST_KEYS + 1); count > 0; count--)
        add_key(trial, trial->keys[count - 1]);
    trial->between_fields = (struct bytes)BYTES(" ");
    if (happens(trial, 50)) {
        trial->between_fields = separators[rng_below(trial->rng, COUNT(separators))];
        const char *separator = trial->between_fields.data;
        snprintf(trial->separator, sizeof trial->separator, "-t%s", *separator ? separator : "\\0");
        add(trial, trial->separator);
    }
    if (happens(trial, 30))
        add(trial, "-s");
    trial->line_end = happens(trial, 25) ? '\0' : '\n';
    if (trial->line_end == '\0')
        add(trial, "-z");
}

/* Coreutils 9.1 takes all of a key such as .tgz for a suffix. A key starts at most three bytes into
 * a field, so with four before the dot, both peers see a stem and a suffix. */
static const char *stem_for(const struct trial *trial, struct bytes piece)
{
    bool may_start_suffix = piece.data[0] == '.' && piece.data[1] != '0';
    return may_start_suffix && trial->has_version_key && !trial->current_peer ? "v1_0" : "";
}

/* Takes the lines from a few of the pieces, so that many keys are equal or nearly so. */
static void write_list(struct trial *trial, const char *name, size_t size)
{
    struct bytes chosen[40];
    size_t count = 3 + rng_below(trial->rng, COUNT(chosen) - 2);
    size_t usable = COUNT(pieces) - (trial->current_peer ? 0 : NEWER_PIECES);
    for (size_t i = 0; i < count; i++)
        chosen[i] = pieces[rng_below(trial->rng, usable)];
    char *text = malloc(size + (size_t)MOST_PIECES * LONGEST_PIECE + 1);
    cr_assert(text);
    char *end = text;
    while (end < text + size) {
        for (size_t left = rng_below(trial->rng, MOST_PIECES + 1); left > 0; left--) {
            struct bytes piece =
                happens(trial, 20) ? trial->between_fields : chosen[rng_below(trial->rng, count)];
            end = mempcpy(stpcpy(end, stem_for(trial, piece)), piece.data, piece.size);
        }
        *end++ = trial->line_end;
    }
    scratch_write(name, (struct bytes){text, (size_t)(end - text)});
    free(text);
}

static void presort(const struct trial *trial, const char *name)
{
    struct run run = trial->run;
    run.args[trial->arg_count] = name;
    struct outcome sorted = run_program("sort", run);
    scratch_write(name, sorted.out);
    outcome_free(&sorted);
}

static void choose_action(struct trial *trial, const struct series *series)
{
    write_list(trial, "one", series->bytes);
    bool presorted = !series->spilling && happens(trial, 30);
    if (presorted)
        presort(trial, "one");
    if (presorted && happens(trial, 50)) {
        write_list(trial, "two", series->bytes);
        presort(trial, "two");
        add(trial, "-m");
        add(trial, "two");
    } else if (presorted || (!series->spilling && happens(trial, 5))) {
        add(trial, "-c");
    } else if (happens(trial, 20)) {
        trial->run.script = trial->line_end ? "set -o pipefail; \"$@\" | uniq -c"
                                            : "set -o pipefail; \"$@\" | uniq -cz";
    }
    if (happens(trial, 30))
        add(trial, "-u");
    add(trial, "one");
}

static void run_trial(const struct series *series, struct rng *rng)
{
    struct trial trial = {rng, .run = {.env = {trial.setting, "LOCPATH=."}},
                          .current_peer = series->current_peer};
    snprintf(trial.setting, sizeof trial.setting, "LC_ALL=%s", series->locale);
    choose_flags(&trial);
    choose_action(&trial, series);
    struct outcome theirs = run_program("sort", trial.run);

    add(&trial, "--lines");
    add(&trial, "--collate");
    if (series->spilling)
        add(&trial, "-S8M");
    if (trial.run.script)
        add(&trial, "--count");
    trial.run.script = NULL;
    struct outcome ours = run_wsort(trial.run);

    char what[400];
    char *end = stpcpy(what, trial.setting);
    for (size_t i = 0; i < trial.arg_count; i++)
        end = stpcpy(stpcpy(end, " "), trial.run.args[i]);
    cr_expect_eq(ours.status, theirs.status, "%s: status %d, %.999s", what, ours.status,
                 ours.err.data);
    bytes_expect(ours.out, theirs.out, what);
    outcome_free(&ours);
    outcome_free(&theirs);
}

/* Coreutils 9.1 lacks the units R and Q, tells equal NaNs apart by their padding, and has an order
 * of dot-names of its own. corrections_test.sh holds wsort to today's orders without a peer. */
static bool peer_is_current(void)
{
    struct outcome got = run_program(
        "sort", (struct run){.env = {"LC_ALL=C"},
                             .script = "printf '%s\\n' .0 .A | \"$@\" -CV && "
                                       "printf '%s\\n' 3Y 2R 1Q | \"$@\" -Ch && "
                                       "printf '%s\\n' -nan 'nan(2)' nan 'nan(1)' | \"$@\" -Cgs"});
    bool current = got.status == 0;
    outcome_free(&got);
    return current;
}

static void run_series(struct series series)
{
    series.current_peer = peer_is_current();
    struct rng rng = rng_start(series.bytes + (size_t)series.locale[0]);
    uint64_t seed[] = {rng_next(&rng), rng_next(&rng)};
    scratch_write("seed", (struct bytes){(char *)seed, sizeof seed});
    for (size_t i = 0; i < series.trials; i++)
        run_trial(&series, &rng);
}

Test(key_peer, in_memory)
{
    run_series((struct series){"C", .trials = 100, .bytes = 3000});
    run_series((struct series){"C", .trials = 2, .bytes = 400000});
}

Test(key_peer, code_points)
{
    run_series((struct series){"C.UTF-8", .trials = 30, .bytes = 3000});
}

Test(key_peer, spilling)
{
    run_series((struct series){"C", .trials = 1, .bytes = 6000000, .spilling = true});
}

/* German has a decimal comma, a point between thousands, and months of its own. */
Test(key_peer, german)
{
    locale_make("de_DE.UTF-8");
    check_example(&(struct example){"the locale is loaded",
                                    {.args = {"--collate", "-k1M", "-k2n"},
                                     .env = {"LC_ALL=de_DE.UTF-8", "LOCPATH=."},
                                     .input = BYTES("Okt 1.000\nOkt 2,5\nOkt 2,25\nMai 7\n")},
                                    .output = BYTES("Mai 7\nOkt 2,25\nOkt 2,5\nOkt 1.000\n")});
    run_series((struct series){"de_DE.UTF-8", .trials = 60, .bytes = 3000});
}

/* Few values in the first key make groups that are larger than a bucket. The hints of
 * "oslo" and "Oslo" mislead, and those of the long field are cut before they differ. */
static void sort_large_groups(const char *setting)
{
    static const char *const cities[] = {"Lima", "Lima", "Oslo", "oslo"};
    static const char *const names[] = {"9a", "9-A", "\377", "\376", "b", WORD100 WORD100 WORD100};
    FILE *table = fopen(scratch_path("table"), "w");
    cr_assert(table);
    struct rng rng = rng_start(1);
    for (size_t line = 0; line < 20000; line++) {
        fprintf(table, "%s,", cities[rng_below(&rng, COUNT(cities))]);
        fputs(names[rng_below(&rng, COUNT(names))], table);
        fprintf(table, ",%zu\n", rng_below(&rng, 500));
    }
    cr_assert_eq(fclose(table), 0);
    check_example(&(struct example){
        "large groups",
        {.args = {"--lines", "--collate", "-S8M", "-t,", "table"},
         .env = {setting, "LOCPATH=."},
         .script =
             "for flags in -k1,1 '-k1,1 -k3nr' '-rs -k1,1 -k2,2' '-u -k1,1 -k2,2r -k3n'; do "
             "sort -t, $flags table >sorted; \"$@\" $flags | cmp - sorted || echo $flags; done"},
        .status = 0});
}

Test(key_peer, english)
{
    locale_make("en_US.UTF-8");
    run_series((struct series){"en_US.UTF-8", .trials = 60, .bytes = 3000});
    sort_large_groups("LC_ALL=en_US.UTF-8");
}
