/* Parses the options that describe keys. Each function that returns false has said why. */
#ifndef WSORT_KEY_SPEC_H
#define WSORT_KEY_SPEC_H

#include "job/options.h"

/* Returns the flags that an ordering letter stands for, such as the n of -n, or else 0. */
unsigned key_spec_flags(int letter);

/* These take the values of -k, --column, -t and --sort. */
bool key_spec_add(struct options *options, const char *spec);
bool key_spec_add_column(struct options *options, const char *spec);
bool key_spec_set_separator(struct options *options, const char *value);
bool key_spec_set_order(struct options *options, const char *name);

/* Reads a key of the form +POS [-POS] from the start of a list that ends in NULL. Returns how many
 * arguments it took, which is 0 if the first is no such key, or -1 if it has refused the key. */
int key_spec_add_obsolete(struct options *options, char *const *arguments);

/* Call this after the last option. Keys without letters of their own inherit the global ones, which
 * apply to the whole line if there is no -k. */
bool key_spec_finish(struct options *options);

#endif
