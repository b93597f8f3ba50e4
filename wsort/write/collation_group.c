#include "write/collation_group.h"

#include "base/size.h"
#include "bucket/bucket.h"
#include "order/list_form.h"

/* A group gets only a sixteenth of the budget, because the buckets in memory may hold most of
 * it. */
enum { SHARES_OF_BUDGET = 16 };

/* Up to this many members are kept in order as they come, so that a word which recurs among its
 * variants, as "the" does with "The", is only counted. */
enum { FEW_MEMBERS = 64 };

struct member {
    size_t offset, size; /* in the group's text */
    uint64_t copies;
    bool tied; /* a later word collates as equal, and further copies must follow that one */
};

static struct member *member_at(const struct collation_group *group, size_t index)
{
    return (struct member *)(void *)group->members.text + index;
}

static struct word member_word(const struct collation_group *group, const struct member *member)
{
    return (struct word){group->text.text + member->offset, member->size};
}

/* Returns a negative number if `a` is to be written before `b`, and 0 if they collate as equal. */
static int collate_words(struct collation_group *group, struct word a, struct word b)
{
    const struct options *options = group->job->options;
    int (*compare)(struct keys *, struct word, struct word) =
        options->without_count > 0 ? exclusions_compare : key_compare;
    return options->reverse ? compare(&group->keys, b, a) : compare(&group->keys, a, b);
}

/* Like collate_words, but of two equal words the earlier in the input is the lesser. */
static int compare_words(struct collation_group *group, struct word a, struct word b)
{
    int order = collate_words(group, a, b);
    if (order != 0)
        return order;
    const struct options *options = group->job->options;
    return options->reverse ? key_compare_positions(options, b, a)
                            : key_compare_positions(options, a, b);
}

static bool precedes(struct collation_group *group, const struct member *a, const struct member *b)
{
    return compare_words(group, member_word(group, a), member_word(group, b)) < 0;
}

/* A merge sort that skips halves which are in order, so members that their hints have sorted cost
 * one comparison each. `spare` has room for half of them. */
static void merge_sort(struct collation_group *group, struct member *members, size_t count,
                       struct member *spare)
{
    if (count < 2)
        return;
    size_t half = count / 2;
    struct member *right = members + half;
    merge_sort(group, members, half, spare);
    merge_sort(group, right, count - half, spare);
    if (!precedes(group, right, right - 1))
        return;
    memcpy(spare, members, half * sizeof *spare);
    for (struct member *left = spare, *to = members; left < spare + half; to++)
        *to = right < members + count && precedes(group, right, left) ? *right++ : *left++;
}

static bool sort_members(struct collation_group *group)
{
    size_t count = group->count;
    if (count > FEW_MEMBERS &&
        buffer_reserve(&group->members, (count + count / 2) * sizeof(struct member)))
        merge_sort(group, member_at(group, 0), count, member_at(group, count));
    return !job_failed(group->job);
}

static void clear_members(struct collation_group *group)
{
    buffer_shrink(&group->text);
    buffer_shrink(&group->members);
    group->used = group->count = group->taken = 0;
}

/* ---- Groups that outgrow memory */

/* Replaces `run` by the merge of the two, and closes `other`. */
static bool merge_runs(struct collation_group *group, struct run_file *run, struct run_file *other)
{
    struct run_file merged;
    if (!run_file_open(&merged, group->job))
        return false;
    bool in_run = run_file_read(run);
    bool in_other = run_file_read(other);
    while (in_run || in_other) {
        bool from_run = !in_other || (in_run && compare_words(group, run->word, other->word) < 0);
        const struct run_file *due = from_run ? run : other;
        if (!run_file_write(&merged, due->word, due->copies))
            return false;
        if (from_run)
            in_run = run_file_read(run);
        else
            in_other = run_file_read(other);
    }
    run_file_close(run);
    run_file_close(other);
    *run = merged;
    return !job_failed(group->job) && run_file_rewind(run);
}

static bool write_members(struct collation_group *group, struct run_file *run)
{
    if (!sort_members(group) || !run_file_open(run, group->job))
        return false;
    for (size_t i = 0; i < group->count; i++) {
        const struct member *member = member_at(group, i);
        if (!run_file_write(run, member_word(group, member), member->copies))
            return false;
    }
    clear_members(group);
    return run_file_rewind(run);
}

/* Runs of equal size are merged like carries in a binary counter, so that each word is merged only
 * log n times. */
static bool spill_members(struct collation_group *group)
{
    struct run_file run;
    if (!write_members(group, &run))
        return false;
    size_t level = 0;
    for (; group->spills >> level & 1; level++)
        if (!merge_runs(group, &run, &group->runs[level]))
            return false;
    group->runs[level] = run;
    group->spills++;
    return true;
}

static bool merge_all(struct collation_group *group)
{
    if (!write_members(group, &group->merged))
        return false;
    for (size_t level = 0; group->spills > 0; level++, group->spills >>= 1)
        if (group->spills & 1 && !merge_runs(group, &group->merged, &group->runs[level]))
            return false;
    return true;
}

/* A member counts twice, for the sort needs spare room and the array grows in steps. */
static bool has_room(const struct collation_group *group, struct word word)
{
    return group->used + word.size + 2 * group->count * sizeof(struct member) <=
           size_max(pass_budget(group->job) / SHARES_OF_BUDGET, MIB);
}

/* ---- Filling and emptying */

struct collation_group *collation_group_new(struct job *job)
{
    struct collation_group *group = job_calloc(job, 1, sizeof *group);
    if (!group)
        return NULL;
    group->job = job;
    group->keys = keys_start(job);
    group->text = group->members = (struct buffer){job, .usual = 64 * KIB};
    return group;
}

void collation_group_free(struct collation_group *group)
{
    keys_free(&group->keys);
    buffer_free(&group->text);
    buffer_free(&group->members);
    job_free(group->job, group);
}

bool collation_group_admits(const struct collation_group *group, struct word word)
{
    if (group->newest.text)
        return keys_equal(group->newest, word);
    return group->count == 0 || keys_equal(member_word(group, member_at(group, 0)), word);
}

/* Returns the member that the word may be counted with, or NULL. */
static struct member *find_repeated(const struct collation_group *group, struct word word)
{
    const struct options *options = group->job->options;
    struct word line = key_strip(options, word);
    for (size_t i = group->count > FEW_MEMBERS ? group->count - 1 : 0; i < group->count; i++) {
        struct member *member = member_at(group, i);
        if (!member->tied && words_equal(key_strip(options, member_word(group, member)), line))
            return member;
    }
    return NULL;
}

/* Returns the index for a new member: behind all that are not greater, or else at the end if they
 * are too many to keep in order. */
static size_t find_place(struct collation_group *group, struct word word)
{
    size_t high = group->count;
    for (size_t low = high < FEW_MEMBERS ? 0 : high; low < high;) {
        size_t middle = (low + high) / 2;
        struct member *member = member_at(group, middle);
        int order = collate_words(group, member_word(group, member), word);
        member->tied |= order == 0;
        if (order <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return high;
}

static bool add_member(struct collation_group *group, struct word word, uint64_t copies)
{
    struct member *member = find_repeated(group, word);
    if (member) {
        member->copies = copies_add(member->copies, copies);
        return true;
    }
    if ((group->count > 0 && !has_room(group, word) && !spill_members(group)) ||
        !buffer_reserve(&group->text, group->used + word.size) ||
        !buffer_reserve(&group->members, (group->count + 1) * sizeof *member))
        return false;
    size_t place = find_place(group, word);
    member = member_at(group, place);
    memmove(member + 1, member, (group->count++ - place) * sizeof *member);
    *member = (struct member){.offset = group->used, .size = word.size, .copies = copies};
    memcpy(group->text.text + group->used, word.text, word.size);
    group->used += word.size;
    return true;
}

bool collation_group_detach(struct collation_group *group)
{
    struct word word = group->newest;
    group->newest.text = NULL;
    return !word.text || add_member(group, word, group->newest_copies);
}

bool collation_group_add(struct collation_group *group, struct word word, uint64_t copies)
{
    if (!collation_group_detach(group))
        return false;
    group->newest = word;
    group->newest_copies = copies;
    return true;
}

bool collation_group_sort(struct collation_group *group)
{
    if (group->count == 0)
        return true;
    if (!collation_group_detach(group))
        return false;
    return group->spills > 0 ? merge_all(group) : sort_members(group);
}

bool collation_group_take(struct collation_group *group, struct word *word, uint64_t *copies)
{
    if (group->newest.text) {
        *word = group->newest;
        *copies = group->newest_copies;
        group->newest.text = NULL;
        return true;
    }
    if (group->taken < group->count) {
        const struct member *member = member_at(group, group->taken++);
        *word = member_word(group, member);
        *copies = member->copies;
        return true;
    }
    if (group->count > 0)
        clear_members(group);
    if (!group->merged.file)
        return false;
    if (!run_file_read(&group->merged)) {
        run_file_close(&group->merged);
        return false;
    }
    *word = group->merged.word;
    *copies = group->merged.copies;
    return true;
}
