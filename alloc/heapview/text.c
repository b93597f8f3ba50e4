#include "text.h"

static int digits(size_t number)
{
    return snprintf(NULL, 0, "%zu", number);
}

void text_print(const struct frame *frame)
{
    printf("\nstep %zu: %s\n", frame->number, frame->step);
    if (*frame->note)
        puts(frame->note);

    int width = digits(frame->blocks[frame->count - 1].end);
    for (const struct frame_block *at = frame->blocks; at < frame->blocks + frame->count; at++)
        printf("  %*zu:%-*zu  %s%s\n", width, at->offset, width, at->size,
               at->used ? "used  " : "free", at->used ? at->name : "");

    printf("free list: %s", frame->links ? "" : "empty");
    for (size_t i = 0; i < frame->links; i++)
        printf("%s%zu:%zu", i ? ", " : "", frame->list[i],
               frame_block_at(frame, frame->list[i])->size);
    putchar('\n');
}
