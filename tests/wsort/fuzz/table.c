/*
 * Reads a table, and holds its rows and the values of one column against a model that goes byte by
 * byte. The fuzzer's bytes are a recipe and a text. The recipe picks the flags, and puts filler
 * into the text, so that what follows lies at the edge of a block or of a buffer.
 */
#include "table.h"

#include "order/field.h"
#include "read/cursor.h"
#include "require.h"

#include <sys/mman.h>

enum { SEPARATOR = 3, GUESSED = 4, NAMED = 8, HEADER_SHIFT = 4, KERNEL_SHIFT = 6 };

struct recipe {
    uint8_t flags, column;
    uint8_t edge, short_of_edge, filler_at;
};

static const size_t edges[] = {0, 0, 0, 128, 128, 8 * KIB, HEAD_SIZE, 208 * KIB};

struct model {
    const char *at, *end; /* the text has its last line end */
    int separator;
    size_t column;
    size_t line, quote_line; /* of the next byte, and of the last quote that opened a cell */
    bool is_unclosed;
    struct word row;
    char *value;
    size_t value_size;
};

/* Returns whether the next byte is a line end, or one of the CRs before that. */
static bool at_line_end(const struct model *model)
{
    const char *at = model->at;
    while (*at == '\r')
        at++;
    return *at == '\n';
}

static void take_byte(struct model *model, bool wanted)
{
    model->line += *model->at == '\n';
    if (wanted)
        model->value[model->value_size++] = *model->at;
    model->at++;
}

/* Returns false if its quote never closes. */
static bool take_cell(struct model *model, bool wanted)
{
    if (*model->at == '"') {
        model->quote_line = model->line;
        for (model->at++;; take_byte(model, wanted)) {
            if (model->at == model->end)
                return false;
            if (*model->at == '"' && *++model->at != '"')
                break;
        }
    }
    while (*model->at != model->separator && !at_line_end(model))
        take_byte(model, wanted);
    return true;
}

static bool take_row(struct model *model)
{
    const char *start = model->at;
    model->value_size = 0;
    for (size_t column = 0;; column++, model->at++) {
        if (model->at == model->end)
            return false;
        model->is_unclosed = !take_cell(model, column == model->column);
        if (model->is_unclosed)
            return false;
        if (at_line_end(model))
            break;
    }
    while (*model->at != '\n')
        model->at++;
    model->row = (struct word){start, (size_t)(model->at - start)};
    take_byte(model, false);
    return true;
}

static bool are_same(struct word word, const char *text, size_t size)
{
    return word.size == size && memcmp(word.text, text, size) == 0;
}

static void compare_row(struct buffer *scratch, struct model *model, struct word row)
{
    const struct order *order = scratch->job->order;
    REQUIRE(take_row(model) && are_same(row, model->row.text, model->row.size));
    struct field cell = field_find(order, order->keys, row);
    struct field value = field_value(scratch, order, order->keys, cell, SIZE_MAX);
    REQUIRE(value.start && are_same(field_word(value), model->value, model->value_size));
}

/* The model has no opinion on the separator or on names, so it accepts a refusal of those. */
static void compare_end(struct job *job, struct model *model)
{
    if (!job_failed(job)) {
        REQUIRE(model->at == model->end);
    } else if (!strstr(job->failure.cause, "name")) {
        char cause[64];
        while (take_row(model))
            continue;
        snprintf(cause, sizeof cause, "opens in line %zu never closes", model->quote_line);
        REQUIRE(model->is_unclosed && strstr(job->failure.cause, cause));
    }
}

static void compare(const struct options *options, struct model *model)
{
    struct order order;
    struct job job = {.options = options, .order = &order, .kernel = options->kernel};
    struct warnings warnings = {.lock = PTHREAD_MUTEX_INITIALIZER};
    REQUIRE(order_prepare(&order, options) && job_open(&job, SMALL_INPUT - 1));
    struct buffer scratch = {&job, .usual = KIB};
    struct cursor *cursor = cursor_open(&job, &warnings, 0);
    model->separator = order.separator;
    for (size_t i = 0; cursor && i < options->header_lines && model->at < model->end; i++)
        REQUIRE(take_row(model));
    while (cursor && cursor_refill(cursor))
        for (size_t i = 0; i < cursor->batch.count; i++)
            compare_row(&scratch, model, cursor->batch.words[i]);
    compare_end(&job, model);
    alloc_arena_destroy(job.arena);
}

static const struct kernel *pick_kernel(unsigned steps)
{
    const struct kernel *picked = kernel_choose("portable");
    for (size_t i = 0; kernels[i] && i <= steps; i++)
        picked = kernels[i]->supported() ? kernels[i] : picked;
    return picked;
}

static struct options make_options(struct recipe recipe)
{
    struct options options = {
        .path_count = 1,
        .line_end = '\n',
        .lines = true,
        .raw = true,
        .csv = true,
        .header_given = true,
        .header_lines = recipe.flags >> HEADER_SHIFT & 3,
        .separator = recipe.flags & GUESSED ? -1 : ",;\t|"[recipe.flags & SEPARATOR],
        .keys = {{.start_field = recipe.column % 4, .end_field = recipe.column % 4},
                 {.flags = KEY_NUMERIC}},
        .key_count = 2,
        .budget = 16 << 20, /* which has room for a header that reaches the last edge */
        .kernel = pick_kernel(recipe.flags >> KERNEL_SHIFT),
    };
    if (recipe.flags & NAMED && options.header_lines > 0) {
        options.keys[1].column = "a";
        options.keys[1].column_size = 1;
    }
    return options;
}

int fuzz_table(const uint8_t *data, size_t size)
{
    struct recipe recipe;
    if (size <= sizeof recipe)
        return 0;
    memcpy(&recipe, data, sizeof recipe);
    data += sizeof recipe;
    size -= sizeof recipe;
    size_t head = size_min(recipe.filler_at, size);
    size_t edge = edges[recipe.edge % (sizeof edges / sizeof *edges)];
    size_t filler = edge - size_min(edge, head + recipe.short_of_edge);
    char *text = malloc(size + filler + 1);
    char *value = malloc(size + filler + 1);
    REQUIRE(text && value);
    memcpy(text, data, head);
    memset(text + head, 'x', filler);
    memcpy(text + head + filler, data + head, size - head);
    size += filler;

    int fd = memfd_create("table", MFD_CLOEXEC);
    REQUIRE(fd >= 0 && write(fd, text, size) == (ssize_t)size);
    if (text[size - 1] != '\n')
        text[size++] = '\n';
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    struct options options = make_options(recipe);
    options.paths = (const char *[]){path};
    struct model model = {text, text + size, .column = options.keys[0].start_field, .line = 1,
                          .value = value};

    /* A failed job leaves its input open, which has the lowest descriptor that is free now. */
    int input = dup(fd);
    close(input);
    if (!memmem(text, size_min(size, 4), "sep=", 4))
        compare(&options, &model);
    close(input);
    close(fd);
    free(value);
    free(text);
    return 0;
}
