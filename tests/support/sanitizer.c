/*
 * Lets Criterion start under ThreadSanitizer.
 *
 * Criterion's sandbox, BoxFort, maps its shared memory at 0x200000000000 + rand_r() * 16 MiB, which
 * is nearly always in a range that ThreadSanitizer keeps for itself. This rand_r steers it to the
 * part of the program's own range that lies below the executable. Tests use rng.h instead.
 */
#include "sanitizer.h"

#include <stdlib.h>

#if UNDER_THREAD_SANITIZER && defined __x86_64__
enum { FIRST_SLOT = (0x550000000000 - 0x200000000000) >> 24, SLOTS = 0x4000 };

int rand_r(unsigned *seed)
{
    return FIRST_SLOT + (int)(++*seed % SLOTS);
}
#endif
