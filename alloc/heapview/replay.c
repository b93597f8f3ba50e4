#include "replay.h"

#include <stdio.h>
#include <string.h>

#define NOTE(frame, ...) snprintf((frame)->note, sizeof(frame)->note, __VA_ARGS__)

/* Returns the block that the step was given, if any. */
static const void *perform(const struct driver *driver, const struct frame *before,
                           const struct step *step, struct frame *frame)
{
    if (step->verb == VERB_DEFRAG && !driver->defrags) {
        NOTE(frame, "this heap has no defrag: nothing changes");
        return NULL;
    }
    const void *operand = step->operand ? step->operand->pointer : NULL;
    const struct frame_block *target = frame_used_block(before, operand);
    struct outcome outcome = driver->perform(step, operand && !target);
    if (outcome.refusal) {
        NOTE(frame, "refused: %s%s", outcome.refusal,
             driver->aborts ? " (a program aborts here)" : "");
        return NULL;
    }

    bool only_frees = !step->result || (operand && step->size == 0);
    if (!only_frees && !outcome.pointer) {
        NOTE(frame, "no room: NULL, ENOMEM");
        if (step->result == step->operand)
            return NULL; /* the name keeps its block, as in a careful program */
    } else if (target && target->name != step->operand->block_name) {
        NOTE(frame, "unnoticed by the heap: %s points to what is now the block of %s",
             step->operand->name, target->name);
    }
    if (!step->result)
        return NULL;
    step->result->pointer = outcome.pointer;
    step->result->block_name = step->result->name;
    return outcome.pointer;
}

struct frame replay(const struct driver *driver, const struct frame *before,
                    const struct step *step)
{
    struct frame frame = {.number = before->number + 1};
    memcpy(frame.step, step->text, sizeof frame.step);
    const void *given = perform(driver, before, step, &frame);
    driver->survey(&frame);
    for (struct frame_block *block = frame.blocks; block < frame.blocks + frame.count; block++) {
        if (given && block->pointer == given)
            block->name = step->result->name;
        else if (block->used)
            block->name = frame_block_at(before, block->offset)->name;
    }
    return frame;
}
