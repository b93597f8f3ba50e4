#include "locales.h"

#include "support/run.h"

#include <criterion/criterion.h>

void locale_make(const char *locale)
{
    struct outcome made = run_program(
        "localedef", (struct run){.args = {locale},
                                  .script = "[ -e \"/usr/share/i18n/locales/${2%.*}\" ] || exit "
                                            "77; \"$1\" -i \"${2%.*}\" -f UTF-8 \"./$2\""});
    outcome_free(&made);
    if (made.status == 77)
        cr_skip_test("the sources of %s are missing", locale);
    cr_assert_eq(made.status, 0);
}
