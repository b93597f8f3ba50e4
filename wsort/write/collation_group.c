#include "write/collation_group.h"

#include "base/size.h"

#include <stdlib.h>

/* A group gets only a sixteenth of the budget, because the buckets in memory may hold most of
 * it. */
enum { SHARES_OF_BUDGET = 16 };

struct member {
    size_t offset, size; /* in the group's text */
    uint64_t copies;
};

static struct member *member_at(const struct collation_group *group, size_t index)
{
    return (struct member *)(void *)group->members.text + index;
}

static struct word member_word(const struct collation_group *group, const struct member *member)
{
    return (struct word){group->text.text + member->offset, member->size};
}

/* Returns a negative number if `a` is to be written before `b`. */
static int compare_words(struct collation_group *group, struct word a, struct word b)
{
    const struct options *options = group->job->options;
    int order = key_compare(&group->keys, a, b);
    if (order == 0)
        order = key_compare_positions(options, a, b);
    return options->reverse ? (order < 0) - (order > 0) : order;
}

static int compare_members(const void *a, const void *b, void *group)
{
    return compare_words(group, member_word(group, a), member_word(group, b));
}

static void sort_members(struct collation_group *group)
{
    if (group->shuffled)
        qsort_r(group->members.text, group->count, sizeof(struct member), compare_members, group);
}

static void clear_members(struct collation_group *group)
{
    buffer_shrink(&group->text);
    buffer_shrink(&group->members);
    group->used = group->count = group->taken = 0;
    group->shuffled = false;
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
    sort_members(group);
    if (!run_file_open(run, group->job))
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

/* A member counts twice, for qsort_r may copy the array. */
static bool has_room(const struct collation_group *group, struct word word)
{
    return group->used + word.size + 2 * group->count * sizeof(struct member) <=
           size_max(group->job->budget / SHARES_OF_BUDGET, MIB);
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

bool collation_group_admits(const struct collation_group *group, struct word word)
{
    return group->count == 0 ||
           keys_share_first_level(member_word(group, member_at(group, 0)), word);
}

bool collation_group_add(struct collation_group *group, struct word word, uint64_t copies)
{
    const struct options *options = group->job->options;
    if (group->count > 0) {
        struct member *last = member_at(group, group->count - 1);
        struct word previous = member_word(group, last);
        if (words_equal(key_strip(options, previous), key_strip(options, word))) {
            last->copies += copies;
            return true;
        }
        if (has_room(group, word))
            group->shuffled = group->shuffled || compare_words(group, previous, word) > 0;
        else if (!spill_members(group))
            return false;
    }
    if (!buffer_reserve(&group->text, group->used + word.size) ||
        !buffer_reserve(&group->members, (group->count + 1) * sizeof(struct member)))
        return false;
    *member_at(group, group->count++) = (struct member){group->used, word.size, copies};
    memcpy(group->text.text + group->used, word.text, word.size);
    group->used += word.size;
    return true;
}

bool collation_group_sort(struct collation_group *group)
{
    if (group->spills > 0)
        return merge_all(group);
    sort_members(group);
    return !job_failed(group->job);
}

bool collation_group_take(struct collation_group *group, struct word *word, uint64_t *copies)
{
    if (group->taken < group->count) {
        const struct member *member = member_at(group, group->taken++);
        *word = member_word(group, member);
        *copies = member->copies;
        return true;
    }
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
