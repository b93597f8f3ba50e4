/*
 * Reads an input in both of wsort's ways, by a cursor and by a reader's chunks, and holds the words
 * against the model's.
 *
 * The fuzzer's bytes are a recipe and a text. The recipe picks the flags and the kernel, and
 * repeats a piece of the text until what follows it lies at the edge of one of wsort's buffers.
 */
#include "input.h"

#include "model.h"
#include "read/cursor.h"
#include "read/reader.h"
#include "recognition.h"
#include "require.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LINES = 1, RAW = 2, CRLF = 4, ZERO = 8, KERNEL_SHIFT = 4 };

struct recipe {
    uint8_t flags;
    uint8_t edge;          /* in `edges` */
    uint8_t short_of_edge; /* the repeats end this many bytes before it */
    uint8_t piece_at, piece_size;
};

static const size_t edges[] = {
    0,         /* nothing is repeated */
    1 << 10,   /* what is kept of a long line */
    16 << 10,  /* what is recognised */
    32 << 10,  /* a cursor's chunk */
    64 << 10,  /* the least file that is read in ranges */
    128 << 10, /* a range */
    129 << 10, /* and what is read beyond it, at first */
    193 << 10, /* and then */
    256 << 10, /* two ranges */
};

static struct bytes stretch(struct recipe recipe, const uint8_t *text, size_t size)
{
    size_t edge = edges[recipe.edge % (sizeof edges / sizeof *edges)];
    size_t from = recipe.piece_at < size ? recipe.piece_at : size;
    size_t piece = recipe.piece_size < size - from ? recipe.piece_size : size - from;
    size_t head = from + piece;
    size_t stop = edge > 0 && piece > 0 ? edge - recipe.short_of_edge : head;
    char *input = malloc(stop + size + 1);
    REQUIRE(input);
    memcpy(input, text, head);
    for (size_t at = head; at < stop; at++)
        input[at] = input[at - piece];
    memcpy(input + stop, text + head, size - head);
    return (struct bytes){input, stop + size - head};
}

static const struct kernel *pick_kernel(unsigned steps)
{
    const struct kernel *picked = kernel_choose("portable");
    for (size_t i = 0; kernels[i] && i < steps; i++)
        if (kernels[i]->supported())
            picked = kernels[i];
    return picked;
}

static void compare_word(struct model *model, struct word word)
{
    struct bytes wanted;
    REQUIRE(model_next(model, &wanted));
    REQUIRE(words_equal(word, (struct word){wanted.data, wanted.size}));
}

static void read_by_cursor(struct job *job, struct warnings *warnings, struct model *model)
{
    int lowest_free = dup(STDERR_FILENO);
    REQUIRE(close(lowest_free) == 0);
    struct cursor *cursor = cursor_open(job, warnings, 0);
    /* It looks at the first lines, which may be broken. Then its input stays open. */
    if (!cursor) {
        REQUIRE(model->broken && close(lowest_free) == 0);
        return;
    }
    while (cursor_refill(cursor)) {
        for (size_t i = 0; i < cursor->batch.count; i++) {
            compare_word(model, cursor->batch.words[i]);
            REQUIRE(split_line_of(&cursor->split, cursor->batch.words[i]) == model->line);
        }
    }
    source_close(&cursor->stream.source);
}

static void read_by_chunks(struct job *job, struct warnings *warnings, struct model *model)
{
    struct input input;
    struct reader reader;
    struct split split;
    struct word words[BATCH_MOST];
    input_open(&input, job);
    reader_open(&reader, &input, NULL);
    split_open(&split, job);
    for (struct chunk chunk; reader_next(&reader, &chunk);) {
        split_start(&split, &chunk, 0);
        for (size_t count; (count = split_next(&split, words, NULL)) > 0;)
            for (size_t i = 0; i < count; i++)
                compare_word(model, words[i]);
        REQUIRE(warnings_add(job, warnings, &chunk, &split.findings));
    }
    split_close(&split);
    reader_close(&reader);
    source_close(&input.stream.source);
}

static void compare(const struct options *options, struct model model,
                    void (*read)(struct job *, struct warnings *, struct model *))
{
    struct order order;
    REQUIRE(order_prepare(&order, options));
    struct job job = {.options = options, .order = &order, .kernel = options->kernel};
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    REQUIRE(job_open(&job, SMALL_INPUT - 1));
    read(&job, &warnings, &model);

    REQUIRE(job_failed(&job) == model.broken);
    if (model.broken) {
        char place[64];
        snprintf(place, sizeof place, "broken UTF-16 at byte %zu ", model.broken_at);
        REQUIRE(strstr(job.failure.cause, place));
    } else {
        struct bytes missed;
        REQUIRE(!model_next(&model, &missed));
        REQUIRE(warnings.counts[OVERLONG] == model.dropped);
    }
    alloc_arena_destroy(job.arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct recipe recipe;
    if (size < sizeof recipe)
        return 0;
    memcpy(&recipe, data, sizeof recipe);
    struct bytes input = stretch(recipe, data + sizeof recipe, size - sizeof recipe);

    char path[32];
    int fd = memfd_create("input", MFD_CLOEXEC);
    REQUIRE(fd >= 0 && write(fd, input.data, input.size) == (ssize_t)input.size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    struct options options = {
        .separator = -1,
        .paths = (const char *[]){path},
        .path_count = 1,
        .line_end = recipe.flags & ZERO ? '\0' : '\n',
        .lines = recipe.flags & LINES,
        .raw = recipe.flags & (LINES | RAW | ZERO),
        .crlf = recipe.flags & CRLF,
        .budget = 8 << 20,
        .kernel = pick_kernel(recipe.flags >> KERNEL_SHIFT),
    };

    check_recognition(&options, (struct bytes){input.data, size_min(input.size, HEAD_SIZE)});

    /* Whether it looks like another kind of file is a guess, so the model takes wsort's. */
    const struct file_type *foreign =
        recognise(&options, input.data, size_min(input.size, HEAD_SIZE)).foreign;
    struct model model = {options.lines, !options.raw && !foreign, options.crlf,
                          .line_end = options.line_end};
    model_open(&model, input);
    if (!is_unpacked(&options, foreign)) {
        compare(&options, model, read_by_cursor);
        compare(&options, model, read_by_chunks);
    }

    free(model.text.data);
    free(input.data);
    close(fd);
    return 0;
}
