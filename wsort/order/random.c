#include "order/random.h"

#include "base/md5.h"
#include "base/message.h"
#include "order/collation.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

/* Each half of the digest takes so many digits of 7 bits. */
enum { HALF_DIGITS = 10, PART_BYTES = 2 * HALF_DIGITS };

static bool read_seed(struct order *order, const char *path)
{
    FILE *file = fopen(path, "rbe");
    bool whole = file && fread(order->seed, sizeof order->seed, 1, file) == 1;
    if (!file || ferror(file))
        message(path, 0, "%s", strerror(errno));
    else if (!whole)
        message(path, 0, "--random-source needs at least %zu bytes", sizeof order->seed);
    if (file)
        fclose(file);
    return whole;
}

bool random_prepare(struct order *order, const char *source)
{
    unsigned flags = 0;
    for (size_t i = 0; i < order->count; i++)
        flags |= order->keys[i].flags;
    if (!(flags & KEY_RANDOM))
        return true;
    if (source)
        return read_seed(order, source);
    if (getentropy(order->seed, sizeof order->seed) == 0)
        return true;
    message("-R", 0, "cannot get random bytes: %s; name a --random-source", strerror(errno));
    return false;
}

/* Fields that collate as equal must stay together, so it is their transforms that count. */
static bool add_transforms(struct md5 *md5, struct key_text *text, struct field field)
{
    for (const char *piece = field.start; piece < field.end; piece += strlen(piece) + 1) {
        const char *levels = collation_transform(text, piece);
        if (!levels)
            return false;
        md5_add(md5, levels, strlen(levels) + 1);
    }
    return true;
}

unsigned char *random_put(struct key_text *text, const struct order *order, struct field field)
{
    struct md5 md5 = md5_start();
    md5_add(&md5, order->seed, sizeof order->seed);
    if (!order->alphabet->has_locale)
        md5_add(&md5, field.start, field_size(field));
    else if (!add_transforms(&md5, text, field))
        return NULL;
    unsigned char digest[MD5_BYTES];
    md5_finish(&md5, digest);

    unsigned char *to = key_text_room(text, PART_BYTES);
    for (size_t half = 0; to && half < MD5_BYTES; half += 8)
        to = put_digits(to, word_head((struct word){(const char *)digest + half, 8}), HALF_DIGITS);
    return to;
}
