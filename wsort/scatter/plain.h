/* Turns the forms that save memory, REFERENCED and KEYLESS, back into plain words. */
#ifndef WSORT_PLAIN_H
#define WSORT_PLAIN_H

#include "bucket/bucket.h"

/* Takes words from the blocks of `from`, which it frees, and adds them to `plain`. It stops once
 * those fill about `enough` bytes. The counts of `from` stay as they were. */
bool plain_restore(struct job *job, enum form form, struct chain *from, struct chain *plain,
                   size_t enough);

/* Moves all the bucket's keyless words to its plain ones. */
bool plain_restore_keys(struct job *job, struct bucket *bucket);

#endif
