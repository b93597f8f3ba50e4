/* heapview: replays a script on a real heap, and shows the heap after each step. */
#include "array.h"
#include "fail.h"
#include "options.h"
#include "replay.h"
#include "script.h"
#include "svg.h"
#include "text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { CLOSING_MAX = 256 };

static void flush_output(void)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        fail("standard output: %s", strerror(errno));
}

static struct frame first_frame(const struct driver *driver)
{
    struct frame frame = {.step = "start"};
    driver->survey(&frame);
    return frame;
}

/* Shows each step as soon as it is read, so that a script can be typed. */
static void show_text(const struct driver *driver, struct script *script)
{
    puts(driver->title);
    flush_output();
    struct frame frame = first_frame(driver);
    for (struct step step; script_next(script, &step);) {
        struct frame next = replay(driver, &frame, &step);
        frame_free(&frame);
        frame = next;
        text_print(&frame);
        flush_output();
    }
    if (driver->summarise) {
        char closing[CLOSING_MAX];
        driver->summarise(&frame, closing, sizeof closing);
        printf("\n%s\n", closing);
    }
    frame_free(&frame);
}

/* Writes nothing until the whole script has run. */
static void show_svg(const struct driver *driver, struct script *script)
{
    struct frame *frames = array_grow(NULL, 0, sizeof *frames);
    frames[0] = first_frame(driver);
    size_t steps = 0;
    size_t blocks = 0;
    for (struct step step; script_next(script, &step); steps++) {
        frames = array_grow(frames, steps + 1, sizeof *frames);
        frames[steps + 1] = replay(driver, &frames[steps], &step);
        blocks += frames[steps + 1].count;
        if (blocks > SVG_BLOCKS_MAX)
            source_fail(&script->source,
                        "the picture would hold more than %d blocks: leave out --svg",
                        SVG_BLOCKS_MAX);
    }
    char closing[CLOSING_MAX] = "";
    if (driver->summarise)
        driver->summarise(&frames[steps], closing, sizeof closing);
    if (steps > 0)
        svg_print(frames + 1, steps, driver->title, closing);
    else
        svg_print(frames, 1, driver->title, closing);
    for (size_t i = 0; i <= steps; i++)
        frame_free(&frames[i]);
    free(frames);
}

static void show(const struct options *options)
{
    struct driver driver = options->rules ? drive_textbook(options) : drive_arena(options);
    bool named = options->script && strcmp(options->script, "-") != 0;
    FILE *file = named ? fopen(options->script, "r") : stdin;
    if (!file)
        fail("%s: %s", options->script, strerror(errno));
    struct script script;
    script_start(&script, file, named ? options->script : "standard input",
                 (struct machine){.word = options->word, .header = driver.header});
    if (options->task == TASK_SVG)
        show_svg(&driver, &script);
    else
        show_text(&driver, &script);
    script_free(&script);
    fclose(file);
}

int main(int argc, char **argv)
{
    struct options options = options_parse(argc, argv);
    if (options.task == TASK_HELP)
        fputs(options_help, stdout);
    else if (options.task == TASK_VERSION)
        puts("heapview " HEAPVIEW_VERSION);
    else
        show(&options);
    flush_output();
    return EXIT_SUCCESS;
}
