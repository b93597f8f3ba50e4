#include "write/debug.h"

#include "base/message.h"
#include "order/cell_number.h"
#include "order/month.h"
#include "order/number.h"
#include "write/put.h"

#include <locale.h>
#include <stdlib.h>
#include <wchar.h>
#include <wctype.h>

enum { NUMBERS = KEY_NUMERIC | KEY_GENERAL | KEY_HUMAN };

static void describe_key(const struct order *order, const struct sort_key *key, size_t number)
{
    bool empty = key->end_field < key->start_field;
    bool counts_from_line = key->end_field == 0 && key->end_offset > 0; /* as in -k1.3,1.5 */
    bool starts_at_blanks = !(key->flags & KEY_START_BLANKS) &&
                            (key->start_offset > 0 || !(key->flags & (NUMBERS | KEY_MONTH)));
    bool ends_by_blanks = key->end_offset > 0 && !(key->flags & KEY_END_BLANKS);
    if (empty)
        message(NULL, 0, "key %zu has zero width and will be ignored", number);
    else if (order->separator < 0 && !order->csv && !counts_from_line &&
             (starts_at_blanks || ends_by_blanks))
        message(NULL, 0, "leading blanks are significant in key %zu; consider also specifying 'b'",
                number);
    if (key->flags & NUMBERS && key->end_field > key->start_field)
        message(NULL, 0, "key %zu is numeric and spans multiple fields", number);
}

void debug_describe(const struct options *options, const struct order *order)
{
    setlocale(LC_CTYPE, ""); /* for the widths; the keys have their alphabet by now */
    if (order->alphabet->has_locale)
        message(NULL, 0, "text ordering performed using '%s' sorting rules",
                setlocale(LC_COLLATE, NULL));
    else
        message(NULL, 0, "text ordering performed using simple byte comparison");
    bool has_numbers = false;
    for (size_t i = 0; i < options->key_count; i++) {
        if (!options->key_is_implied)
            describe_key(order, &order->keys[i], i + 1);
        has_numbers |= order->keys[i].flags & NUMBERS;
    }
    if (has_numbers && !order->csv)
        message(NULL, 0, "numbers use '%c' as a decimal point in this locale",
                order->alphabet->decimal_point);
}

/* Each of these is shown as '>', so that a record takes one line and its columns can be counted. */
static bool is_replaced(const struct order *order, char byte)
{
    return byte == '\t' || (order->csv && (byte == '\n' || byte == '\r'));
}

static size_t width_of(const struct order *order, struct field text)
{
    size_t width = 0;
    while (text.start < text.end) {
        wchar_t character;
        size_t size = mbrtowc(&character, text.start, field_size(text), &(mbstate_t){0});
        if (size == (size_t)-2) /* a key's edge cuts the character */
            return width + 1;
        if (size > field_size(text) || is_replaced(order, *text.start)) {
            size = 1;
            width++;
        } else {
            int columns = wcwidth(character);
            width += columns >= 0 ? (size_t)columns : !iswcntrl((wint_t)character);
        }
        text.start += size_max(size, 1);
    }
    return width;
}

/* Returns the end of the number or month with which the field starts, which is its start if there
 * is none. */
static const char *match(struct buffer *scratch, const struct order *order, unsigned flags,
                         struct field field)
{
    if (flags & KEY_MONTH)
        return month_end(order->alphabet, field);
    if (flags & KEY_NUMERIC && order->csv)
        return cell_number_kind(field) > CELL_TEXT ? field.end : field.start;
    if (!(flags & KEY_GENERAL))
        return number_end(order->alphabet, field, flags & KEY_HUMAN);
    const char *string = field_terminate(scratch, field).start;
    char *end = NULL;
    if (string)
        (void)strtold(string, &end);
    return field.start + (string ? end - string : 0);
}

static struct field find_compared(struct buffer *scratch, const struct order *order,
                                  const struct sort_key *key, struct word record)
{
    struct field field = field_find(order, key, record);
    if (order->csv && key->start_field == key->end_field) {
        /* A value that had to be copied is underlined as the cell that it came from. */
        struct sort_key unfiltered = *key;
        unfiltered.flags &= ~(unsigned)KEY_FILTERS;
        struct field value = field_value(scratch, order, &unfiltered, field, SIZE_MAX);
        if (value.start >= field.start && value.end <= field.end)
            field = value;
    }
    if (!(key->flags & (NUMBERS | KEY_MONTH)))
        return field;
    field.start = skip_blanks(order->alphabet, field.start, field.end);
    return (struct field){field.start, match(scratch, order, key->flags, field)};
}

static bool put_repeated(struct writer *writer, char byte, size_t count)
{
    for (; count > 0; count--)
        if (!put_bytes(writer, (struct word){&byte, 1}))
            return false;
    return true;
}

static bool underline(struct writer *writer, const struct order *order, struct word record,
                      struct field key)
{
    size_t width = width_of(order, key);
    const char *end = width > 0 ? "\n" : "^ no match for key\n";
    return put_repeated(writer, ' ', width_of(order, (struct field){record.text, key.start})) &&
           put_repeated(writer, '_', width) && put_bytes(writer, (struct word){end, strlen(end)});
}

bool debug_put(struct writer *writer, const struct order *order, struct word record)
{
    while (order->csv && record.size > 0 && record.text[record.size - 1] == '\r')
        record.size--;
    for (const char *at = record.text; at < record.text + record.size; at++)
        if (!put_bytes(writer, (struct word){is_replaced(order, *at) ? ">" : at, 1}))
            return false;
    struct buffer scratch = {writer->output->job, .usual = KIB};
    bool written = put_repeated(writer, '\n', 1);
    for (const struct sort_key *key = order->keys; written && key < order->keys + order->compared;
         key++)
        if (!(key->flags & (KEY_COPIES | KEY_POSITION)))
            written = underline(writer, order, record, find_compared(&scratch, order, key, record));
    buffer_free(&scratch);
    return written;
}
