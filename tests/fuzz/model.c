#include "model.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LOOKED_AT = 16 << 10, LONGEST_KEPT = 100 };

static bool starts_with(struct bytes input, const char *mark)
{
    return input.size >= strlen(mark) && memcmp(input.data, mark, strlen(mark)) == 0;
}

static uint32_t unit_at(struct bytes input, size_t at)
{
    const unsigned char *bytes = (const unsigned char *)input.data;
    size_t high = bytes[0] == 0xff;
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
    for (; at + 2 <= input.size; at += 2) {
        uint32_t point = unit_at(input, at);
        if (point >= 0xd800 && point < 0xe000) {
            uint32_t low = at + 4 <= input.size ? unit_at(input, at + 2) : 0;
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

void model_open(struct model *model, struct bytes input)
{
    char *text = model->text.data = malloc(2 * input.size + 1);
    if (!text)
        abort();
    bool cut = input.size >= LOOKED_AT;
    decode(model, (struct bytes){input.data, cut ? LOOKED_AT : input.size});
    size_t head = model->recognises ? model->text.size : 0;
    /* The head's last character may be the first half of a CRLF. */
    size_t sure = head - (cut && head > 0 && !model->broken);
    decode(model, input);

    const char *feed = memchr(text, '\n', head);
    if (feed && feed > text && feed[-1] == '\r')
        model->crlf = true;
    if (!feed && memchr(text, '\r', sure))
        for (size_t i = 0; i < model->text.size; i++)
            if (text[i] == '\r')
                text[i] = '\n';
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
        if (model->crlf && size > 0 && start[size - 1] == '\r')
            size--;
        *word = (struct bytes){start, size};
        if (model->lines || (size >= 1 && size <= LONGEST_KEPT))
            return true;
        model->dropped += size > 0;
    }
    return false;
}
