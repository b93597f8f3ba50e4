/* A heap as it stands after one step: all that the text and the picture show. */
#ifndef HEAPVIEW_FRAME_H
#define HEAPVIEW_FRAME_H

#include "step.h"

#include <stdbool.h>
#include <stdint.h>

enum { NOTE_MAX = 2 * WORD_MAX + 128 };

enum { FIELDS_MAX = 3 };

/* A member of a header. */
struct field {
    const char *name;
    enum { FIELD_NUMBER, FIELD_MAGIC, FIELD_NULL, FIELD_CHECKSUM } kind;
    uint64_t value; /* of a link, the offset that it leads to */
};

struct frame_block {
    size_t offset; /* of the header, in the pool */
    size_t size;   /* as the heap counts it */
    size_t end;
    const void *pointer; /* what a program holds */
    bool used;
    const char *name;                /* of a used block */
    struct field fields[FIELDS_MAX]; /* in the header's order */
};

struct frame {
    size_t number;
    char step[STEP_TEXT_MAX];
    char note[NOTE_MAX];        /* what was odd about the step, or "" */
    struct frame_block *blocks; /* in address order */
    size_t count;
    size_t *list; /* the offsets of the free blocks, in link order */
    size_t links;
    size_t fields; /* how many of each block's are shown */
};

enum { FIELD_TEXT_MAX = 48 };

/* Words a field as "next 0xbaadf00d", and returns `text`. */
const char *field_text(const struct field *field, char text[FIELD_TEXT_MAX]);

void frame_add_block(struct frame *frame, struct frame_block block);
void frame_add_link(struct frame *frame, size_t offset);

/* NULL if there is no such block. */
struct frame_block *frame_block_at(const struct frame *frame, size_t offset);
struct frame_block *frame_used_block(const struct frame *frame, const void *pointer);

void frame_free(struct frame *frame);

#endif
