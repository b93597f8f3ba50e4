/* The fuzz target on the inputs that are kept, as part of heapview's suite. */
#include "support/bytes.h"
#include "target.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <stdlib.h>

Test(fuzz, kept_scripts_pass_the_targets_checks)
{
    glob_t found;
    cr_assert_eq(glob("tests/alloc/heapview/fuzz/kept/*", 0, NULL, &found), 0,
                 "no inputs are kept");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct bytes input = bytes_read(found.gl_pathv[i]);
        cr_log_info("%s", found.gl_pathv[i]);
        LLVMFuzzerTestOneInput((const uint8_t *)input.data, input.size);
        free(input.data);
    }
    globfree(&found);
}
