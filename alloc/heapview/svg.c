#include "svg.h"

#include "array.h"
#include "axis.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In pixels. COLUMN is a little more than a character of a 12-pixel monospace font. */
enum {
    COLUMN = 8,
    LINE = 20,
    MARGIN = 16,
    LEFT = MARGIN + 56, /* the blocks start here, beside the list's head */
    TOP = 64,
    LEAST_WIDTH = 800,
    HEADER_WIDTH = 16, /* without its fields */
    FIELD_HEIGHT = 18,
    PADDING = 4,
    BLOCK_HEIGHT = 36,
    FIRST_LANE = 22, /* beneath the blocks */
    LANE = 8,
};

#define INK "#1f2933"
#define HEADER_FILL "#52606d"
#define USED_FILL "#ffd08a"
#define FREE_FILL "#e3f2fd"
#define LINK_INK "#1259b0"
#define NOTE_INK "#b3261e"

enum { LABEL_MAX = 48 };

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* ---- Text */

/* A character of three bytes or more may be a wide one. */
static size_t text_width(const char *text)
{
    size_t columns = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        columns += (size_t)((*at & 0xc0) != 0x80) + (*at >= 0xe0);
    return columns * COLUMN;
}

static void put_escaped(const char *text)
{
    for (; *text; text++) {
        if (*text == '<')
            fputs("&lt;", stdout);
        else if (*text == '>')
            fputs("&gt;", stdout);
        else if (*text == '&')
            fputs("&amp;", stdout);
        else if (*text == '"')
            fputs("&quot;", stdout);
        else
            putchar(*text);
    }
}

static void put_text(size_t x, size_t y, const char *attributes, const char *text)
{
    printf("<text x=\"%zu\" y=\"%zu\"%s>", x, y, attributes);
    put_escaped(text);
    puts("</text>");
}

static void put_box(size_t x, size_t y, size_t width, size_t height, const char *fill)
{
    printf("<rect x=\"%zu\" y=\"%zu\" width=\"%zu\" height=\"%zu\" fill=\"%s\" stroke=\"" INK
           "\"/>\n",
           x, y, width, height, fill);
}

/* ---- Blocks */

static const char *block_name(const struct frame_block *block)
{
    return block->used ? block->name : "free";
}

static const char *block_figures(const struct frame_block *block, char label[LABEL_MAX])
{
    snprintf(label, LABEL_MAX, "%zu:%zu", block->offset, block->size);
    return label;
}

static size_t block_height(const struct frame *frame)
{
    return larger(BLOCK_HEIGHT, frame->fields * FIELD_HEIGHT);
}

static size_t header_width(const struct frame *frame, const struct frame_block *block)
{
    size_t width = HEADER_WIDTH;
    for (size_t i = 0; i < frame->fields; i++) {
        char text[FIELD_TEXT_MAX];
        width = larger(width, text_width(field_text(&block->fields[i], text)) + 2 * PADDING);
    }
    return width;
}

static struct axis make_axis(const struct frame *frames, size_t count)
{
    struct span *spans = NULL;
    size_t total = 0;
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        for (const struct frame_block *at = frame->blocks; at < frame->blocks + frame->count;
             at++) {
            char label[LABEL_MAX];
            size_t text = larger(text_width(block_name(at)), text_width(block_figures(at, label)));
            spans = array_grow(spans, total, sizeof *spans);
            spans[total++] =
                (struct span){at->offset, at->end, header_width(frame, at) + text + 2 * PADDING};
        }
    }
    struct axis axis = axis_make(spans, total, LEAST_WIDTH);
    free(spans);
    return axis;
}

/* A box for each field, one below the other. */
static void put_header(const struct frame *frame, const struct frame_block *block, size_t x,
                       size_t y)
{
    size_t width = header_width(frame, block);
    if (frame->fields == 0)
        put_box(x, y, width, BLOCK_HEIGHT, HEADER_FILL);
    for (size_t i = 0; i < frame->fields; i++, y += FIELD_HEIGHT) {
        char text[FIELD_TEXT_MAX];
        put_box(x, y, width, FIELD_HEIGHT, HEADER_FILL);
        put_text(x + PADDING, y + 13, " fill=\"white\"", field_text(&block->fields[i], text));
    }
}

static void put_block(const struct axis *axis, const struct frame *frame,
                      const struct frame_block *block, size_t y)
{
    char label[LABEL_MAX];
    size_t x = LEFT + axis_x(axis, block->offset);
    size_t body = x + header_width(frame, block);
    put_header(frame, block, x, y);
    put_box(body, y, LEFT + axis_x(axis, block->end) - body, block_height(frame),
            block->used ? USED_FILL : FREE_FILL);
    put_text(body + PADDING, y + 15, block->used ? " font-weight=\"bold\"" : "", block_name(block));
    put_text(body + PADDING, y + 30, "", block_figures(block, label));
}

/* ---- Links. One enters a header at its left, and the next leaves at its right. */

struct arc {
    size_t from;
    size_t to;
    size_t depth;
};

static size_t arc_left(const struct arc *arc)
{
    return arc->from < arc->to ? arc->from : arc->to;
}

static int compare_arcs(const void *a, const void *b)
{
    return (arc_left(a) > arc_left(b)) - (arc_left(a) < arc_left(b));
}

/* From left to right, each arc takes the highest lane that is clear. The caller frees them. */
static struct arc *make_arcs(const struct axis *axis, const struct frame *frame)
{
    struct arc *arcs = array_resize(NULL, frame->links, sizeof *arcs);
    size_t from = MARGIN + 2 * COLUMN;
    for (size_t i = 0; i < frame->links; i++) {
        size_t x = LEFT + axis_x(axis, frame->list[i]);
        arcs[i] = (struct arc){.from = from, .to = x + PADDING};
        from = x + header_width(frame, frame_block_at(frame, frame->list[i])) - PADDING / 2;
    }
    qsort(arcs, frame->links, sizeof *arcs, compare_arcs);

    size_t *lane_ends = array_resize(NULL, frame->links, sizeof *lane_ends);
    memset(lane_ends, 0, frame->links * sizeof *lane_ends);
    for (struct arc *arc = arcs; arc < arcs + frame->links; arc++) {
        size_t lane = 0;
        while (lane_ends[lane] > arc_left(arc))
            lane++;
        lane_ends[lane] = larger(arc->from, arc->to);
        arc->depth = FIRST_LANE + lane * LANE;
    }
    free(lane_ends);
    return arcs;
}

/* Down, across and up again, with round corners. */
static void put_arc(struct arc arc, size_t y)
{
    enum { CORNER = 8 };
    int turn = arc.from < arc.to ? CORNER : -CORNER;
    size_t across = arc.from < arc.to ? arc.to - CORNER : arc.to + CORNER;
    printf("<path d=\"M%zu %zu v%zu q0 %d %d %d H%zu q%d 0 %d %d V%zu\" fill=\"none\" "
           "stroke=\"" LINK_INK "\" stroke-width=\"1.5\" marker-end=\"url(#arrow)\"/>\n",
           arc.from, y, arc.depth - CORNER, CORNER, turn, CORNER, across, turn, turn, -CORNER,
           y + 7);
}

/* ---- Rows */

static size_t caption_height(const struct frame *frame)
{
    return *frame->note ? 2 * LINE : LINE;
}

static size_t row_height(const struct axis *axis, const struct frame *frame)
{
    size_t depth = 0;
    struct arc *arcs = make_arcs(axis, frame);
    for (size_t i = 0; i < frame->links; i++)
        depth = larger(depth, arcs[i].depth);
    free(arcs);
    return caption_height(frame) + block_height(frame) + depth + 12;
}

static void put_row(const struct axis *axis, const struct frame *frame, size_t y)
{
    char number[LABEL_MAX];
    snprintf(number, sizeof number, "%zu.", frame->number);
    puts("<g>");
    put_text(MARGIN, y + 14, "", number);
    put_text(LEFT, y + 14, " font-weight=\"bold\"", frame->step);
    if (*frame->note)
        put_text(LEFT, y + LINE + 14, " fill=\"" NOTE_INK "\"", frame->note);

    y += caption_height(frame);
    for (size_t i = 0; i < frame->count; i++)
        put_block(axis, frame, &frame->blocks[i], y);
    y += block_height(frame);
    put_text(MARGIN, y - 6, " fill=\"" LINK_INK "\"", frame->links ? "head" : "NULL");
    struct arc *arcs = make_arcs(axis, frame);
    for (size_t i = 0; i < frame->links; i++)
        put_arc(arcs[i], y);
    free(arcs);
    puts("</g>");
}

static void put_legend(size_t y)
{
    static const char *const keys[][2] = {
        {HEADER_FILL, "header"}, {USED_FILL, "used"}, {FREE_FILL, "free"}};
    size_t x = MARGIN;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        put_box(x, y - 10, 12, 12, keys[i][0]);
        put_text(x + 18, y, "", keys[i][1]);
        x += text_width(keys[i][1]) + 32;
    }
    put_text(x, y, "", "offset:size in bytes; arrows are the free list; not to scale");
}

void svg_print(const struct frame *frames, size_t count, const char *title, const char *closing)
{
    struct axis axis = make_axis(frames, count);
    size_t width = larger(LEFT + axis.width, MARGIN + text_width(closing));
    size_t height = TOP + (*closing ? LINE : 0) + MARGIN;
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        width = larger(width, LEFT + larger(text_width(frame->step), text_width(frame->note)));
        height += row_height(&axis, frame);
    }
    width += MARGIN;

    printf("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" "
           "viewBox=\"0 0 %zu %zu\" font-family=\"monospace\" font-size=\"12\" fill=\"" INK "\">\n",
           width, height, width, height);
    puts("<defs><marker id=\"arrow\" markerWidth=\"6\" markerHeight=\"6\" refX=\"1\" refY=\"3\" "
         "orient=\"auto\"><path d=\"M0 0.5 L5 3 L0 5.5 z\" fill=\"" LINK_INK
         "\"/></marker></defs>");
    puts("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>");
    put_text(MARGIN, MARGIN + 10, " font-weight=\"bold\"", title);
    put_legend(MARGIN + 10 + LINE);

    size_t y = TOP;
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        put_row(&axis, frame, y);
        y += row_height(&axis, frame);
    }
    if (*closing)
        put_text(MARGIN, y + 14, "", closing);
    puts("</svg>");
    free(axis.ticks);
}
