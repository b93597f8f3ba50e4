/* Checks whether an input is sorted, for -c and -C. */
#ifndef WSORT_CHECK_H
#define WSORT_CHECK_H

#include "job/job.h"

/* Returns false for a failure. Under -c it names the first word that is out of order. */
bool check_run(struct job *job, bool *ordered);

#endif
