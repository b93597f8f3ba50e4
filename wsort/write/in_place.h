/* Guards the only copy of a list, where the output replaces or overwrites one of the inputs. */
#ifndef WSORT_IN_PLACE_H
#define WSORT_IN_PLACE_H

#include "write/target.h"

/* Call this before reading. It finds the input that is the output, if any, and refuses to replace a
 * file that is not a list which these options can read. */
bool in_place_prepare(struct job *job, const struct target *target);

/* Call this between the last read and the first write. It refuses to write directly over an input
 * that has changed, or turned out to be joined from unlike files or to have dropped lines. */
bool in_place_allow_writing(struct job *job, const char *output);

/* Call this between the last write and the replacement. It refuses an input that turned out to be
 * joined from unlike files or to have a torn cell, and saves the lines that were dropped from the
 * input in a file beside it. It notes if the input's encoding, mark or line ends will not be kept.
 */
bool in_place_finish(struct job *job, const struct target *target);

#endif
