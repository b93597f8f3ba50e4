/* Sets the top of each input aside before any stage sees it: the lines of --comments and --header,
 * and a table's titles and names. */
#ifndef WSORT_HEADER_H
#define WSORT_HEADER_H

#include "read/stream.h"

/* Call this right after stream_open, for the inputs in their order and one at a time. The first
 * input that has a record gives the job its header, and the order its columns. Of a later one, only
 * what repeats that is left out, so no other line is ever lost. A file of --without is `excluded`,
 * and gives nothing to the output. */
bool header_take(struct stream *stream, bool excluded);

#endif
