#include "write/kin.h"

#include "size.h"

bool kin_admits(const struct kin *kin, struct word word)
{
    return kin->count == 0 ||
           (kin->count < KIN_MOST && kin->used < MIB && keys_are_kin(kin_word(kin, 0), word));
}

static bool goes_before(const struct kin *kin, struct keys *keys, struct word word, size_t member)
{
    int order = key_compare(keys, word, kin_word(kin, member));
    return kin->text.job->options->reverse ? order > 0 : order < 0;
}

/* Nearly always the end, so that is tried first. */
static size_t find_place(const struct kin *kin, struct keys *keys, struct word word)
{
    size_t low = 0;
    size_t high = kin->count;
    for (size_t middle = high - 1; low < high; middle = (low + high) / 2) {
        if (goes_before(kin, keys, word, middle))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool kin_add(struct kin *kin, struct keys *keys, struct word word, uint64_t copies)
{
    const struct options *options = kin->text.job->options;
    if (kin->count > 0 &&
        words_equal(key_strip(options, kin_word(kin, kin->latest)), key_strip(options, word))) {
        kin->members[kin->latest].copies += copies;
        return true;
    }
    if (!buffer_reserve(&kin->text, kin->used + word.size))
        return false;
    kin->latest = find_place(kin, keys, word);
    struct member *member = &kin->members[kin->latest];
    memmove(member + 1, member, (kin->count++ - kin->latest) * sizeof *member);
    *member = (struct member){kin->used, word.size, copies};
    memcpy(kin->text.text + kin->used, word.text, word.size);
    kin->used += word.size;
    return true;
}

void kin_clear(struct kin *kin)
{
    buffer_relax(&kin->text);
    kin->count = kin->used = 0;
}
