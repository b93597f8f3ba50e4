/* The fuzz targets on the inputs that are kept, as part of wsort's suite. */
#include "input.h"
#include "keys.h"
#include "support/bytes.h"
#include "table.h"

#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <glob.h>
#include <stdlib.h>

static void replay(const char *pattern, int (*target)(const uint8_t *, size_t))
{
    glob_t found;
    cr_assert_eq(glob(pattern, 0, NULL, &found), 0, "no inputs are kept");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct bytes input = bytes_read(found.gl_pathv[i]);
        cr_log_info("%s", found.gl_pathv[i]);
        target((const uint8_t *)input.data, input.size);
        free(input.data);
    }
    globfree(&found);
}

Test(fuzz, kept_inputs_are_read_as_the_model_reads_them, .init = cr_redirect_stderr)
{
    replay("tests/wsort/fuzz/kept/*", LLVMFuzzerTestOneInput);
}

Test(fuzz, kept_keys_order_as_the_model_does, .init = cr_redirect_stderr)
{
    replay("tests/wsort/fuzz/kept-keys/*", fuzz_keys);
}

Test(fuzz, kept_tables_are_read_as_the_model_reads_them, .init = cr_redirect_stderr)
{
    replay("tests/wsort/fuzz/kept-tables/*", fuzz_table);
}
