/* The shapes of list. Each adds words until the list has at least size bytes. */
#ifndef DATA_SHAPES_H
#define DATA_SHAPES_H

#include "list.h"

typedef void shape_fn(struct list *list, struct random *random, size_t size);

shape_fn shape_text;       /* running text: short words, many repeats */
shape_fn shape_dictionary; /* families of inflected words, nearly all distinct, and some paths */

#endif
