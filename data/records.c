/* What programs export: tables, events, measurements and the names of packages. */
#include "line.h"
#include "shapes.h"
#include "word.h"

enum {
    DAY = 24 * 60 * 60,
    SHORTEST_EVENT = 400,
    LONGEST_EVENT = 4000,
    STAMP_STEP = 1000,  /* microseconds from one line to the next */
    STAMP_DELAY = 5000, /* in lines, at most */
};

static const char *const levels[] = {"info", "debug", "warning", "error"};
static const char *const package_prefixes[] = {"", "lib", "python3-", "node-", "golang-", "ruby-"};
static const char *const package_suffixes[] = {"", "-dev", "-doc", "-common", "2", "-utils"};
static const char *const releases[] = {"", "-1", "-2", "~rc1", "+dfsg-3", "-beta2", "a", "-10"};
static const char *const archives[] = {".tar.gz", "", ".tar.xz", ".zip"};

/* id,name,city,amount,date */
void shape_csv(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    for (uint32_t id = 1; list_wants_more(list, size); id += 1 + random_below(random, 4)) {
        line_printf(&line, "%u,", id);
        line_append_name(&line, random_zipf(random, 11));
        line_printf(&line, " ");
        line_append_name(&line, (1 << 20) + random_skewed(random, 100000));
        line_printf(&line, ",");
        line_append_name(&line, (2 << 20) + random_zipf(random, 12));
        line_printf(&line, ",%s", random_percent(random, 30) ? "-" : "");
        line_printf(&line, "%u", random_zipf(random, 17) - 1);
        line_printf(&line, ".%02u", random_below(random, 100));
        line_append_time(&line, ",%Y-%m-%d",
                         SHAPE_EPOCH - (uint64_t)DAY * random_below(random, 3650));
        line_finish(&line, list);
    }
}

/* Appends a few words, some of which are parted by a separator, a doubled quote or a line break.
 * Without quotes, other bytes stand for those. */
static void append_note(struct line *line, struct random *random, bool quoted)
{
    static const char *const gaps[][2] = {
        {" ", " "}, {" ", " "}, {" ", " "}, {" ", " "}, {". ", ", "}, {" ''", " \"\""}, {"/", "\n"},
    };
    line_append_word(line, random_zipf(random, 15));
    for (uint32_t words = random_below(random, 5); words > 0; words--) {
        line_printf(line, "%s", PICK(random, gaps)[quoted]);
        line_append_word(line, random_zipf(random, 15));
    }
}

/* Both forms draw the same rows, since the size counts the quotes even where they are left out. */
static void add_table(struct list *list, struct random *random, size_t size, bool quoted)
{
    enum { QUOTES_IN_A_ROW = 6 };
    const char *quote = quoted ? "\"" : "";
    struct line line = {0};
    line_printf(&line, "id,name,city,amount,note");
    line_finish(&line, list);
    for (uint32_t id = 1; list_wants_more(list, size); id++) {
        line_printf(&line, "%u,%s", id, quote);
        line_append_name(&line, (1 << 20) + random_skewed(random, 100000));
        line_printf(&line, "%s ", quoted ? "," : ".");
        line_append_name(&line, random_zipf(random, 11));
        line_printf(&line, "%s,%s", quote, quote);
        line_append_name(&line, (2 << 20) + random_zipf(random, 12));
        line_printf(&line, "%s,%s", quote, random_percent(random, 30) ? "-" : "");
        line_printf(&line, "%u", random_zipf(random, 17));
        line_printf(&line, ".%02u,%s", random_below(random, 100), quote);
        append_note(&line, random, quoted);
        line_printf(&line, "%s", quote);
        line_finish(&line, list);
        size -= quoted ? 0 : QUOTES_IN_A_ROW;
    }
}

void shape_table(struct list *list, struct random *random, size_t size)
{
    add_table(list, random, size, false);
}

void shape_quoted_table(struct list *list, struct random *random, size_t size)
{
    add_table(list, random, size, true);
}

/* Each event is an object, whose message fills it to a length that is drawn evenly. */
void shape_long(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    while (list_wants_more(list, size)) {
        size_t length = SHORTEST_EVENT + random_below(random, LONGEST_EVENT - SHORTEST_EVENT + 1);
        line_printf(&line, "{\"time\":\"");
        line_append_stamp(&line,
                          SHAPE_EPOCH * 1000000 + random_next(random) % (DAY * UINT64_C(1000000)));
        line_printf(&line, "\",\"level\":\"%s\",\"service\":\"", PICK(random, levels));
        line_append_word(&line, random_zipf(random, 5));
        line_printf(&line, "\",\"trace\":\"%016llx\",\"message\":\"",
                    (unsigned long long)random_next(random));
        while (line.length < length) {
            line_append_word(&line, random_zipf(random, 15));
            line_printf(&line, " ");
        }
        line.length = length - 2;
        line_printf(&line, "\"}");
        line_finish(&line, list);
    }
}

/* Events in the order of their arrival, each stamped with the earlier time at which it was sent. */
void shape_stamps(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    for (uint64_t now = SHAPE_EPOCH * 1000000; list_wants_more(list, size); now += STAMP_STEP) {
        line_append_stamp(&line, now - random_below(random, STAMP_DELAY * STAMP_STEP));
        line_finish(&line, list);
    }
}

void shape_numbers(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    while (list_wants_more(list, size)) {
        line_printf(&line, "%s", random_percent(random, 30) ? "-" : "");
        if (random_percent(random, 5))
            line_printf(&line, "0");
        else
            line_append_digits(&line, random, 1 + random_below(random, 12));
        if (random_percent(random, 40)) {
            line_printf(&line, ".");
            for (uint32_t places = 1 + random_below(random, 6); places > 0; places--)
                line_printf(&line, "%u", random_below(random, 10));
        }
        line_finish(&line, list);
    }
}

/* A package has many versions, and keeps its name and its kind of archive. */
void shape_versions(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    while (list_wants_more(list, size)) {
        uint32_t rank = random_skewed(random, 60000);
        struct random package = {~(uint64_t)rank};
        line_printf(&line, "%s", PICK(&package, package_prefixes));
        line_append_word(&line, rank);
        line_printf(&line, "%s", PICK(&package, package_suffixes));
        line_printf(&line, "-%u", random_zipf(random, 4) - 1);
        for (uint32_t parts = 1 + random_below(random, 3); parts > 0; parts--)
            line_printf(&line, ".%u", random_zipf(random, 7) - 1);
        line_printf(&line, "%s", PICK(random, releases));
        line_printf(&line, "%s", PICK(&package, archives));
        line_finish(&line, list);
    }
}
