#include "model.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LOOKED_AT = 16 << 10, LONGEST_KEPT = 100, TRIMMED = 16 };

static bool starts_with(struct bytes input, const char *mark)
{
    return input.size >= strlen(mark) && memcmp(input.data, mark, strlen(mark)) == 0;
}

static uint32_t unit_at(struct bytes input, size_t at, size_t high)
{
    const unsigned char *bytes = (const unsigned char *)input.data;
    return (uint32_t)bytes[at + high] << 8 | bytes[at + 1 - high];
}

static void put_utf8(struct bytes *text, uint32_t point)
{
    static const unsigned char leads[] = {0x00, 0xc0, 0xe0, 0xf0};
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    text->data[text->size++] = (char)(leads[more] | point >> 6 * more);
    while (more-- > 0)
        text->data[text->size++] = (char)(0x80 | (point >> 6 * more & 0x3f));
}

/* Returns the offset of the first byte that is not decoded. */
static size_t decode_utf16(struct bytes *text, struct bytes input)
{
    size_t at = 2;
    size_t high = input.data[0] == '\xff';
    for (; at + 2 <= input.size; at += 2) {
        uint32_t point = unit_at(input, at, high);
        if (point == 0xfffe) {
            high = !high;
            point = 0xfeff;
        }
        if (point >= 0xd800 && point < 0xe000) {
            uint32_t low = at + 4 <= input.size ? unit_at(input, at + 2, high) : 0;
            if (point >= 0xdc00 || low < 0xdc00 || low >= 0xe000)
                break;
            point = 0x10000 + (point - 0xd800) * 0x400 + (low - 0xdc00);
            at += 2;
        }
        put_utf8(text, point);
    }
    return at;
}

/* Decodes into the model's text, in place of what was there. */
static void decode(struct model *model, struct bytes input)
{
    model->text.size = 0;
    if (model->recognises && (starts_with(input, "\xfe\xff") || starts_with(input, "\xff\xfe"))) {
        model->broken_at = decode_utf16(&model->text, input);
        model->broken = model->broken_at < input.size;
    } else {
        size_t mark = model->recognises && starts_with(input, "\xef\xbb\xbf") ? 3 : 0;
        model->text.size = input.size - mark;
        memcpy(model->text.data, input.data + mark, model->text.size);
    }
}

/* How many bytes are left when those of `set` are taken off the end. */
static size_t size_without(const char *text, size_t size, const char *set)
{
    while (size > 0 && text[size - 1] && strchr(set, text[size - 1]))
        size--;
    return size;
}

/* For the decoded head. `open` is whether its end may be half of something. */
static void choose_line_ends(struct model *model, bool open, bool *lone_cr)
{
    const char *text = model->text.data;
    size_t head = model->text.size;
    size_t words = size_without(text, head, "\r\n");
    const char *feed = memchr(text, '\n', head);
    if (!feed || feed >= text + words)
        *lone_cr = memchr(text, '\r', words) || (!feed && !open && head > words);
    model->crlf |= !*lone_cr && feed && feed > text && feed[-1] == '\r';
}

void model_open(struct model *model, struct bytes input)
{
    char *text = model->text.data = malloc(2 * input.size + 1);
    if (!text)
        abort();
    bool cut = input.size >= LOOKED_AT;
    bool lone_cr = false;
    decode(model, (struct bytes){input.data, cut ? LOOKED_AT : input.size});
    if (model->broken && model->broken_at + 2 <= (cut ? LOOKED_AT : input.size))
        text[model->text.size++] = '?';
    if (model->recognises)
        choose_line_ends(model, cut, &lone_cr);
    decode(model, input);
    for (size_t i = 0; lone_cr && i < model->text.size; i++)
        if (text[i] == '\r')
            text[i] = '\n';
}

static struct bytes trim(const struct model *model, struct bytes line)
{
    for (int i = 0; model->recognises && i < TRIMMED && starts_with(line, "\xef\xbb\xbf"); i++)
        line = (struct bytes){line.data + 3, line.size - 3};
    size_t returns = line.size - size_without(line.data, line.size, model->crlf ? "\r" : "");
    size_t most = model->recognises ? TRIMMED : 1;
    line.size -= returns < most ? returns : most;
    return line;
}

bool model_next(struct model *model, struct bytes *word)
{
    while (model->at < model->text.size) {
        char *start = model->text.data + model->at;
        size_t left = model->text.size - model->at;
        const char *end = memchr(start, model->line_end, left);
        size_t size = end ? (size_t)(end - start) : left;
        model->at += size + 1;
        model->line++;
        *word = trim(model, (struct bytes){start, size});
        size = word->size;
        if (model->lines || (size >= 1 && size <= LONGEST_KEPT))
            return true;
        model->dropped += size > 0;
    }
    return false;
}
