#include "cli/count.h"

#include <ctype.h>
#include <stdlib.h>

bool count_read(const char **text, uint64_t *count)
{
    const char *at = *text;
    while (isspace((unsigned char)*at))
        at++;
    at += *at == '+';
    if (!isdigit((unsigned char)*at))
        return false;
    char *end;
    *count = strtoull(at, &end, 10);
    *text = end;
    return true;
}

bool count_parse(const char *text, uint64_t *count)
{
    return count_read(&text, count) && *text == 0;
}
