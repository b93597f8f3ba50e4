#include "order/month.h"

#include "order/key_text.h"

/* Compares as strcmp does, but ignores the field's case and whatever follows the name. */
static int compare_start(const struct alphabet *alphabet, struct field field, const char *name)
{
    for (const char *at = field.start; *name; at++, name++) {
        int order =
            (at < field.end ? alphabet->upper[(unsigned char)*at] : 0) - (unsigned char)*name;
        if (order != 0)
            return order;
    }
    return 0;
}

static const struct month *find_month(const struct alphabet *alphabet, struct field field)
{
    for (size_t low = 0, high = MONTHS; low < high;) {
        size_t middle = (low + high) / 2;
        int order = compare_start(alphabet, field, alphabet->months[middle].name);
        if (order == 0)
            return &alphabet->months[middle];
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}

unsigned char *month_put(unsigned char *to, const struct alphabet *alphabet, struct field field)
{
    field.start = skip_blanks(alphabet, field.start, field.end);
    const struct month *month = find_month(alphabet, field);
    *to = (unsigned char)(LOWEST + (month ? month->number : 0));
    return to + 1;
}

const char *month_end(const struct alphabet *alphabet, struct field field)
{
    const struct month *month = find_month(alphabet, field);
    return field.start + (month ? strlen(month->name) : 0);
}
