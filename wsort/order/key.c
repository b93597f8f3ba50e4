#include "order/key.h"

#include "base/message.h"
#include "base/size.h"

#include <ctype.h>
#include <locale.h>
#include <stdlib.h>

enum {
    MARK = 1, /* also what ends each level of strxfrm's result, so the first level holds none */
    POSITION_BYTES = 9,
    /* A collation key is cut here. Few lines agree for so long, and strcoll orders those. */
    LONGEST_KEY = 1024,
    /* Cutting a line within a character or a contraction, such as the Czech "ch", changes the last
     * few weights. This is many times their size. */
    UNSETTLED_BYTES = 256,
};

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

void keys_prepare(struct options *options)
{
    if (!options->collate)
        return;
    const char *name = setlocale(LC_COLLATE, "");
    options->collate = name && strcmp(name, "C") != 0 && strcmp(name, "POSIX") != 0;
    if (!name)
        message("--collate", 0, "the locale is not installed, so the order is by bytes");
    /* GNU sort sets all categories in one call, which fails as a whole. */
    const char *missing = options->collate ? find_missing_locale() : NULL;
    if (missing)
        message("--collate", 0,
                "%s names a locale that is not installed, so GNU sort would order by bytes; "
                "wsort collates all the same",
                missing);
    setlocale(LC_CTYPE, "");
}

struct keys keys_start(struct job *job)
{
    struct buffer line = {job, .usual = 4 * KIB};
    return (struct keys){.batch = {job, .usual = 32 * KIB}, .lines = {line, line}};
}

void keys_share_growth_lock(struct keys *keys, pthread_mutex_t *growth_lock)
{
    keys->batch.usual = 512 * KIB; /* so that only long lines wait */
    keys->batch.growth_lock = growth_lock;
}

void keys_free(struct keys *keys)
{
    buffer_free(&keys->batch);
    buffer_free(&keys->lines[0]);
    buffer_free(&keys->lines[1]);
}

/* Reserves `size` more bytes in the batch, and returns where they start. */
static unsigned char *room(struct keys *keys, size_t size)
{
    if (keys->used + size > keys->batch.capacity &&
        !buffer_reserve(&keys->batch, keys->used + size))
        return NULL;
    return (unsigned char *)keys->batch.text + keys->used;
}

static void advance(struct keys *keys, const unsigned char *end)
{
    keys->used = (size_t)(end - (unsigned char *)keys->batch.text);
}

typedef unsigned char sixteen __attribute__((vector_size(16), aligned(1), may_alias));

/* Folding frees the lower-case values, so all below them move up by one and the closing 0 becomes
 * the MARK. A vector comparison gives -1 where it holds. */
static bool put_folded(struct keys *keys, struct word word)
{
    unsigned char *to = room(keys, word.size);
    if (!to)
        return false;
    for (size_t at = 0; at < word.size; at += sizeof(sixteen)) {
        sixteen bytes = *(const sixteen *)(word.text + at);
        bytes -= (sixteen)((bytes >= 'a') & (bytes <= 'z')) & ('a' - 'A');
        *(sixteen *)(to + at) = bytes - (sixteen)(bytes < 'a');
    }
    advance(keys, to + word.size);
    return true;
}

/* Returns a NUL-terminated copy of the word's first `length` original bytes, which may include
 * NULs. */
static const char *restore_line(struct buffer *buffer, struct word word, size_t length, bool fold)
{
    if (!buffer_reserve(buffer, length + 1))
        return NULL;
    char *line = memcpy(buffer->text, word.text, length);
    job_decode(buffer->job, line, length);
    line[length] = 0;
    for (size_t i = 0; fold && i < length; i++)
        line[i] = (char)toupper((unsigned char)line[i]);
    return line;
}

/* Writes strxfrm's result behind the batch's last word, and returns where it starts. */
static unsigned char *transform(struct keys *keys, const char *text)
{
    for (size_t size = 0;;) {
        unsigned char *to = room(keys, size + 1);
        if (!to)
            return NULL;
        size_t available = keys->batch.capacity - keys->used;
        size = strxfrm((char *)to, text, available);
        if (size < available)
            return to;
    }
}

/* Appends the first level of the collation key, for the text before the line's first NUL. Of a long
 * line it transforms only a prefix, which doubles until it settles all of the key that is kept. */
static bool put_collated(struct keys *keys, struct word word, bool fold)
{
    for (size_t limit = LONGEST_KEY + 2 * UNSETTLED_BYTES;; limit *= 2) {
        const char *line =
            restore_line(&keys->lines[0], word, size_min(limit, word.size - 1), fold);
        unsigned char *key = line ? transform(keys, line) : NULL;
        if (!key)
            return false;
        size_t size = (size_t)(strchrnul((char *)key, MARK) - (char *)key);
        if (size >= LONGEST_KEY + UNSETTLED_BYTES || strlen(line) < limit) {
            size = size_min(size, LONGEST_KEY);
            key[size] = MARK;
            advance(keys, key + size + 1);
            return true;
        }
    }
}

/* -r reverses the output but not the order of equal words, so it inverts their positions. */
static unsigned char *put_position(unsigned char *to, const struct options *options,
                                   uint64_t position)
{
    position = options->reverse ? ~position : position;
#pragma GCC unroll 9
    for (int digit = POSITION_BYTES - 1; digit >= 0; digit--)
        *to++ = (unsigned char)(position >> 7 * digit | 0x80);
    return to;
}

static bool put_word(struct keys *keys, const struct options *options, struct word word,
                     uint64_t position)
{
    unsigned char *to = room(keys, POSITION_BYTES + word.size);
    if (!to)
        return false;
    if (has_positions(options))
        to = put_position(to, options, position);
    word_copy((char *)to, word);
    advance(keys, to + word.size);
    return true;
}

bool keys_derive(struct keys *keys, struct word *words, size_t count, uint64_t position)
{
    const struct options *options = keys->batch.job->options;
    buffer_shrink(&keys->batch);
    keys->used = 0;
    for (size_t i = 0; i < count; i++) {
        size_t start = keys->used;
        if (!(options->collate ? put_collated(keys, words[i], options->fold)
                               : put_folded(keys, words[i])) ||
            !put_word(keys, options, words[i], position + i))
            return false;
        words[i].size = keys->used - start;
    }
    buffer_shrink(&keys->lines[0]);
    buffer_shrink(&keys->lines[1]);
    /* The pointers are set last, because the batch may have moved as it grew. */
    const char *text = keys->batch.text;
    for (size_t i = 0; i < count; text += words[i++].size)
        words[i].text = text;
    return true;
}

/* Returns the size of the key at the word's start, including its MARK. */
static size_t key_size(struct word word)
{
    return (size_t)(strchr(word.text, MARK) + 1 - word.text);
}

void keys_set_positions(const struct options *options, struct word *words, size_t count,
                        uint64_t position)
{
    for (size_t i = 0; has_positions(options) && i < count; i++)
        put_position((unsigned char *)words[i].text + key_size(words[i]), options, position + i);
}

int key_compare_positions(struct word a, struct word b)
{
    return memcmp(a.text + key_size(a), b.text + key_size(b), POSITION_BYTES);
}

struct word key_strip(const struct options *options, struct word word)
{
    if (!has_keys(options))
        return word;
    size_t size = key_size(word) + (has_positions(options) ? POSITION_BYTES : 0);
    return word_from(word, size);
}

bool keys_equal(struct word a, struct word b)
{
    size_t size = key_size(a);
    return size <= b.size && memcmp(a.text, b.text, size) == 0;
}

/* Compares with strcoll, piece by piece between NULs. If memory runs out, it fails the job and
 * returns 0. */
static int collate(struct keys *keys, struct word a, struct word b, bool fold)
{
    const char *left = restore_line(&keys->lines[0], a, a.size - 1, fold);
    const char *right = restore_line(&keys->lines[1], b, b.size - 1, fold);
    if (!left || !right || (a.size == b.size && memcmp(left, right, a.size) == 0))
        return 0;
    const char *left_end = left + a.size;
    const char *right_end = right + b.size;
    for (; left < left_end && right < right_end;
         left += strlen(left) + 1, right += strlen(right) + 1) {
        int order = strcoll(left, right);
        if (order != 0)
            return order;
    }
    return (left < left_end) - (right < right_end);
}

int key_compare(struct keys *keys, struct word a, struct word b)
{
    const struct options *options = keys->batch.job->options;
    if (!has_positions(options))
        return strcmp(a.text, b.text);
    int order = strncmp(a.text, b.text, key_size(a));
    if (order != 0 || !options->collate)
        return order;
    a = key_strip(options, a);
    b = key_strip(options, b);
    order = collate(keys, a, b, options->fold);
    bool unfolded_decides = options->fold && !options->stable && !options->unique;
    return order == 0 && unfolded_decides ? collate(keys, a, b, false) : order;
}
