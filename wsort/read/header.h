/* --header: the first lines of the input are set aside before any stage sees them. */
#ifndef WSORT_HEADER_H
#define WSORT_HEADER_H

#include "read/stream.h"

/* Call this right after stream_open, for the inputs in their order and one at a time. The first
 * input that has a line gives the job its header. Of a later one, only the leading lines that
 * repeat that header are skipped, so no other line is ever lost. */
bool header_take(struct stream *stream);

#endif
