/* The shapes of list. Each adds words until the list has at least size bytes. */
#ifndef DATA_SHAPES_H
#define DATA_SHAPES_H

#include "list.h"

typedef void shape_fn(struct list *list, struct random *random, size_t size);

shape_fn shape_text;       /* running text: short words, many repeats */
shape_fn shape_dictionary; /* families of inflected words, nearly all distinct, and some paths */

shape_fn shape_equal;         /* one word */
shape_fn shape_few;           /* eight words */
shape_fn shape_prefix;        /* all share their first 90 bytes */
shape_fn shape_tiny_alphabet; /* two letters */
shape_fn shape_digits;
shape_fn shape_cyrillic;
shape_fn shape_short; /* one to four letters */

#endif
