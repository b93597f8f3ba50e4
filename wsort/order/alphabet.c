#include "order/alphabet.h"

#include "base/message.h"

#include <ctype.h>
#include <langinfo.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && value[0];
}

/* Returns the first environment variable that names a missing locale for a category other than
 * LC_COLLATE, or NULL. */
static const char *find_missing_locale(void)
{
    static const struct {
        int category;
        const char *variable;
    } others[] = {
        {LC_CTYPE, "LC_CTYPE"},
        {LC_NUMERIC, "LC_NUMERIC"},
        {LC_TIME, "LC_TIME"},
        {LC_MONETARY, "LC_MONETARY"},
        {LC_MESSAGES, "LC_MESSAGES"},
#ifdef LC_PAPER
        {LC_PAPER, "LC_PAPER"},
        {LC_NAME, "LC_NAME"},
        {LC_ADDRESS, "LC_ADDRESS"},
        {LC_TELEPHONE, "LC_TELEPHONE"},
        {LC_MEASUREMENT, "LC_MEASUREMENT"},
        {LC_IDENTIFICATION, "LC_IDENTIFICATION"},
#endif
    };
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (setlocale(others[i].category, ""))
            setlocale(others[i].category, "C");
        else if (is_set("LC_ALL"))
            return "LC_ALL";
        else
            return is_set(others[i].variable) ? others[i].variable : "LANG";
    }
    return NULL;
}

/* Returns whether LC_COLLATE is now other than C. */
static bool load_locale(void)
{
    const char *name = setlocale(LC_COLLATE, "");
    bool loaded = name && strcmp(name, "C") != 0 && strcmp(name, "POSIX") != 0;
    if (!name)
        message("--collate", 0, "the locale is not installed, so the order is by bytes");
    /* GNU sort sets all categories in one call, which fails as a whole. */
    const char *missing = loaded ? find_missing_locale() : NULL;
    if (missing)
        message("--collate", 0,
                "%s names a locale that is not installed, so GNU sort would order by bytes; "
                "wsort collates all the same",
                missing);
    setlocale(LC_CTYPE, "");
    setlocale(LC_NUMERIC, "");
    setlocale(LC_TIME, "");
    return loaded;
}

/* C.UTF-8, and every locale of musl, has no rules of collation: strxfrm only copies. */
static bool collates_by_bytes(void)
{
    char bytes[256];
    char transformed[sizeof bytes];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (char)(i + 1);
    return strxfrm(transformed, bytes, sizeof bytes) == sizeof bytes - 1 &&
           strcmp(transformed, bytes) == 0;
}

/* A newline, which only -z and CSV let a record hold, counts as a blank. */
static void classify_bytes(struct alphabet *alphabet, const struct options *options)
{
    size_t blanks = 0;
    alphabet->folds_only_ascii = true;
    for (int byte = 0; byte < 256; byte++) {
        bool blank = isblank(byte) || byte == '\n';
        if (blank && byte != ' ' && byte != '\t' && byte != options->line_end)
            alphabet->more_blanks[blanks++] = (char)byte;
        alphabet->classes[byte] = (blank ? IS_BLANK : 0) |
                                  (blank || isalnum(byte) ? IS_DICTIONARY : 0) |
                                  (isprint(byte) ? IS_PRINTING : 0);
        alphabet->upper[byte] = (unsigned char)toupper(byte);
        alphabet->folds_only_ascii &=
            toupper(byte) == (byte >= 'a' && byte <= 'z' ? byte - 'a' + 'A' : byte);
    }
    alphabet->more_blanks[blanks] = 0;
}

/* As in GNU sort, a sign of several bytes is not recognised. */
static int single_byte(const char *sign, int otherwise)
{
    return strlen(sign) == 1 ? sign[0] : otherwise;
}

static int compare_months(const void *a, const void *b)
{
    return strcmp(((const struct month *)a)->name, ((const struct month *)b)->name);
}

static void name_months(struct month *months)
{
    for (int i = 0; i < MONTHS; i++) {
        months[i] = (struct month){.number = i + 1};
        size_t size = 0;
        for (const char *at = nl_langinfo(ABMON_1 + i); *at && size + 1 < MONTH_NAME_BYTES; at++)
            if (!isblank((unsigned char)*at))
                months[i].name[size++] = (char)toupper((unsigned char)*at);
    }
    qsort(months, MONTHS, sizeof *months, compare_months);
}

const struct alphabet *alphabet_load(const struct options *options)
{
    static struct alphabet alphabet;
    alphabet.has_locale = options->collate && load_locale();
    alphabet.collates = alphabet.has_locale && !collates_by_bytes();
    classify_bytes(&alphabet, options);
    /* A table shows for itself how its numbers are written. See order/cell_number.h. */
    alphabet.decimal_point = (char)single_byte(options->csv ? "" : nl_langinfo(RADIXCHAR), '.');
    alphabet.thousands_separator = single_byte(options->csv ? "" : nl_langinfo(THOUSEP), NO_BYTE);
    name_months(alphabet.months);
    return &alphabet;
}
