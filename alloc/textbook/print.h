/*
 * What the heaps print. None of it allocates: stdio would fetch its buffer from malloc, which may
 * be the very heap that is locked and being printed.
 */
#ifndef TEXTBOOK_PRINT_H
#define TEXTBOOK_PRINT_H

#include "engine.h"

/* To standard output, behind what stdout holds already. Each takes the lock. */
void textbook_print_list(struct textbook *heap);
void textbook_print_block(struct textbook *heap, const void *block);
void textbook_print_blocks(struct textbook *heap);

/* Unless `refusal` is NULL: prints it on standard error, and aborts if the rules say so. */
void textbook_complain(const struct textbook *heap, const char *refusal, const void *pointer);

#endif
