#include "frame.h"

#include "array.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

const char *field_text(const struct field *field, char text[FIELD_TEXT_MAX])
{
    if (field->kind == FIELD_NUMBER)
        snprintf(text, FIELD_TEXT_MAX, "%s %" PRIu64, field->name, field->value);
    else if (field->kind == FIELD_MAGIC)
        snprintf(text, FIELD_TEXT_MAX, "%s 0x%" PRIx64, field->name, field->value);
    else
        snprintf(text, FIELD_TEXT_MAX, "%s %s", field->name,
                 field->kind == FIELD_NULL ? "NULL" : "(checksum)");
    return text;
}

void frame_add_block(struct frame *frame, struct frame_block block)
{
    frame->blocks = array_grow(frame->blocks, frame->count, sizeof block);
    frame->blocks[frame->count++] = block;
}

void frame_add_link(struct frame *frame, size_t offset)
{
    frame->list = array_grow(frame->list, frame->links, sizeof offset);
    frame->list[frame->links++] = offset;
}

static int compare_offset(const void *key, const void *block)
{
    size_t wanted = *(const size_t *)key;
    size_t offset = ((const struct frame_block *)block)->offset;
    return (wanted > offset) - (wanted < offset);
}

static int compare_pointer(const void *key, const void *block)
{
    uintptr_t wanted = *(const uintptr_t *)key;
    uintptr_t pointer = (uintptr_t)((const struct frame_block *)block)->pointer;
    return (wanted > pointer) - (wanted < pointer);
}

struct frame_block *frame_block_at(const struct frame *frame, size_t offset)
{
    return bsearch(&offset, frame->blocks, frame->count, sizeof(struct frame_block),
                   compare_offset);
}

struct frame_block *frame_used_block(const struct frame *frame, const void *pointer)
{
    uintptr_t key = (uintptr_t)pointer;
    struct frame_block *block =
        bsearch(&key, frame->blocks, frame->count, sizeof *block, compare_pointer);
    return block && block->used ? block : NULL;
}

void frame_free(struct frame *frame)
{
    free(frame->blocks);
    free(frame->list);
}
