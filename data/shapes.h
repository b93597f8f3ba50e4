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

/* Where the shapes' clocks start: 2024-01-01, in seconds since 1970. */
#define SHAPE_EPOCH UINT64_C(1704067200)

shape_fn shape_urls;     /* of up to 100 bytes; five hosts have about two thirds of them */
shape_fn shape_log;      /* a web server's */
shape_fn shape_csv;      /* an id, a name, a city, a signed amount and a date */
shape_fn shape_long;     /* JSON lines of 400 to 4,000 bytes */
shape_fn shape_stamps;   /* times, each within 5,000 lines of its place */
shape_fn shape_numbers;  /* integers and decimals of mixed length and sign */
shape_fn shape_versions; /* packages' names with versions */

/* The same rows under a header: an id, a name, a city, a signed amount and a note. */
shape_fn shape_quoted_table; /* its texts are quoted, with commas, quotes and line breaks in them */
shape_fn shape_table;        /* without those, and so a little short of its size */

#endif
