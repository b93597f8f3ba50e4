/* What crawlers and web servers write down. Hosts, clients and pages follow Zipf's law. */
#include "line.h"
#include "shapes.h"
#include "word.h"

enum { COMMON_HOSTS = 5 };

static const char *const domains[] = {"com", "org", "net", "de", "co.uk", "io", "fr", "pl"};
static const char *const endings[] = {"", ".html", "/", ".jpg", ".php", ".js", ".css", ".png"};
static const char *const methods[] = {"POST", "HEAD", "PUT", "DELETE"};
static const unsigned statuses[] = {304, 404, 301, 302, 206, 403, 500};
static const char *const systems[] = {"Windows NT 10.0; Win64; x64",
                                      "Macintosh; Intel Mac OS X 10_15_7", "Linux; Android 10; K",
                                      "X11; Linux x86_64"};
static const char *const robots[] = {"curl/8.5.0", "python-requests/2.31.0", "Wget/1.21.3", "-"};

static void append_host(struct line *line, uint32_t rank)
{
    struct random host = {rank};
    line_printf(line, "http%s://", random_percent(&host, 90) ? "s" : "");
    line_printf(line, "%s", random_percent(&host, 60) ? "www." : "");
    line_append_word(line, rank);
    line_printf(line, ".%s", PICK(&host, domains));
}

/* Folders come from a small stock, and pages from a large one. */
static void append_path(struct line *line, struct random *random)
{
    for (uint32_t depth = 1 + random_below(random, 3); depth > 0; depth--) {
        line_printf(line, "/");
        line_append_word(line, random_zipf(random, 8));
    }
    line_printf(line, "/");
    line_append_word(line, random_below(random, 1 << 20));
    line_printf(line, "%s", PICK(random, endings));
    if (random_percent(random, 25))
        line_printf(line, "?id=%u", random_below(random, 10000000));
}

void shape_urls(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    while (list_wants_more(list, size)) {
        append_host(&line, random_percent(random, 60) ? random_skewed(random, COMMON_HOSTS)
                                                      : random_zipf(random, 17));
        append_path(&line, random);
        line.length = line.length < WORD_LIMIT ? line.length : WORD_LIMIT;
        line_finish(&line, list);
    }
}

static void append_address(struct line *line, struct random *client)
{
    line_printf(line, "%u", 1 + random_below(client, 223));
    for (int i = 0; i < 3; i++)
        line_printf(line, ".%u", random_below(client, 256));
}

static void append_agent(struct line *line, struct random *client)
{
    if (random_percent(client, 10)) {
        line_printf(line, "%s", PICK(client, robots));
        return;
    }
    line_printf(line, "Mozilla/5.0 (%s) ", PICK(client, systems));
    line_printf(line, "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%u.0.0.0 Safari/537.36",
                120 - random_skewed(client, 20));
}

/* The combined log format, in the order of time. A client keeps its address and its agent. */
void shape_log(struct list *list, struct random *random, size_t size)
{
    struct line line = {0};
    for (uint64_t now = SHAPE_EPOCH; list_wants_more(list, size);
         now += random_percent(random, 20)) {
        struct random client = {random_zipf(random, 16)};
        struct random page = {random_zipf(random, 15)};
        append_address(&line, &client);
        line_append_time(&line, " - - [%d/%b/%Y:%H:%M:%S +0000]", now);
        line_printf(&line, " \"%s ", random_percent(random, 88) ? "GET" : PICK(random, methods));
        append_path(&line, &page);
        line_printf(&line, " HTTP/1.1\" %u",
                    random_percent(random, 80) ? 200 : PICK(random, statuses));
        line_printf(&line, " %u \"", 100 + random_zipf(&page, 18));
        if (random_percent(random, 50)) {
            append_host(&line, 0);
            append_path(&line, &(struct random){random_zipf(random, 10)});
        } else {
            line_printf(&line, "-");
        }
        line_printf(&line, "\" \"");
        append_agent(&line, &client);
        line_printf(&line, "\"");
        line_finish(&line, list);
    }
}
