#include "text.h"

#include <stdio.h>
#include <string.h>

static int digits(size_t number)
{
    return snprintf(NULL, 0, "%zu", number);
}

static void measure_fields(const struct frame *frame, int *widths)
{
    for (const struct frame_block *at = frame->blocks; at < frame->blocks + frame->count; at++) {
        for (size_t i = 0; i < frame->fields; i++) {
            char text[FIELD_TEXT_MAX];
            int width = (int)strlen(field_text(&at->fields[i], text));
            widths[i] = width > widths[i] ? width : widths[i];
        }
    }
}

static void print_fields(const struct field *fields, size_t count, const int *widths)
{
    for (size_t i = 0; i < count; i++) {
        char text[FIELD_TEXT_MAX];
        printf("%s%-*s%s", i == 0 ? "[" : "", widths[i], field_text(&fields[i], text),
               i + 1 < count ? " | " : "]  ");
    }
}

void text_print(const struct frame *frame)
{
    printf("\nstep %zu: %s\n", frame->number, frame->step);
    if (*frame->note)
        puts(frame->note);

    int width = digits(frame->blocks[frame->count - 1].end);
    int field_widths[FIELDS_MAX] = {0};
    measure_fields(frame, field_widths);
    for (const struct frame_block *at = frame->blocks; at < frame->blocks + frame->count; at++) {
        printf("  %*zu:%-*zu  ", width, at->offset, width, at->size);
        print_fields(at->fields, frame->fields, field_widths);
        printf("%s%s\n", at->used ? "used  " : "free", at->used ? at->name : "");
    }

    printf("free list: %s", frame->links ? "" : "empty");
    for (size_t i = 0; i < frame->links; i++)
        printf("%s%zu:%zu", i ? ", " : "", frame->list[i],
               frame_block_at(frame, frame->list[i])->size);
    putchar('\n');
}
