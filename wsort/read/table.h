/* Works out from its start how a table is laid out: its separator, its row of names, the columns
 * that the keys mean, and how it writes numbers. */
#ifndef WSORT_TABLE_H
#define WSORT_TABLE_H

#include "base/word.h"
#include "job/job.h"

/* Prints a short note on an input's layout, except under -C, which answers by its status alone. */
__attribute__((format(printf, 4, 5))) void table_note(const struct job *job, const char *name,
                                                      uint64_t line, const char *format, ...);

/* Each `text` starts with a row, and may end within one. `name` is that of its input. */

/* Returns the separator if the text is plainly a table, or else -1. */
int table_guess_separator(struct word text);

/* Likewise, but lets the rows differ in their number of cells. */
int table_guess_ragged_separator(struct word text);

/* Returns whether the text is one column in which every cell, but for a name, is quoted. One with
 * fewer quotes cannot be told from a list of words. */
bool table_is_quoted_column(struct word text);

/* Returns whether the text is plainly a table with a space between its cells, and some in quotes.
 */
bool table_is_spaced(struct word text);

/* Returns the likeliest separator of what is known to be a table, though its rows are not. */
int table_commonest_separator(struct word text);

/* Returns false, with a note, if the rows have another separator than the order. */
bool table_check_separator(const struct job *job, const char *name, struct word text);

/* Sets the order's separator, unless it has one. Finds how many rows stand above the names. */
bool table_find_layout(struct job *job, const char *name, struct word text, size_t *titles);

/* Keeps the row as the header's names, and turns the keys of --column into fields. */
bool table_take_names(struct job *job, const char *name, struct word row);

/* Finds how many rows stand above the same names in a later input, or SIZE_MAX if it has no header.
 * Fails if it has another, or if it `must` have that one. */
bool table_find_names(struct job *job, const char *name, struct word text, bool must,
                      size_t *titles);

/* Sets the decimal mark of each numeric key from the rows below the header. */
bool table_find_decimal_marks(struct job *job, struct word text);

#endif
