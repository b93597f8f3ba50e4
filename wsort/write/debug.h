/* --debug: shows how records are compared, in the form of GNU sort's. */
#ifndef WSORT_DEBUG_H
#define WSORT_DEBUG_H

#include "order/order.h"
#include "write/output.h"

/* Says on standard error which order is used, and which keys may not be what they seem. Call it
 * before any thread starts. */
void debug_describe(const struct options *options, const struct order *order);

/* Writes the record, and below it a line for each key that underlines what is compared. */
bool debug_put(struct writer *writer, const struct order *order, struct word record);

#endif
