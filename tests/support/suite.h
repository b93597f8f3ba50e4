/* What the tests of one run share. Tests reach it through rng.h and scratch.h. */
#ifndef SUPPORT_SUITE_H
#define SUPPORT_SUITE_H

unsigned long long suite_seed(void);
const char *suite_folder(void);

#endif
