#include "job/budget.h"

#include "base/machine.h"
#include "base/size.h"

#define LEAST_BUDGET (8 * MIB)

/* This much is committed whatever the budget: the fixed part of the arena's limit, a huge page
 * ahead of its heap, and the bookkeeping of its first region. */
#define FIXED_COMMIT (32 * MIB)

size_t budget_arena_limit(size_t budget)
{
    return 2 * budget + LEAST_BUDGET;
}

/* Strict overcommit charges every writable page, touched or not, and the arena's free pages stay
 * writable. So all of its limit must fit, which is twice the budget. Half a budget more covers the
 * bookkeeping of further regions and the threads' stacks. */
static uint64_t committable_budget(const char *root)
{
    uint64_t room = machine_commit_room(root);
    return room > FIXED_COMMIT ? (room - FIXED_COMMIT) / 5 * 2 : 0;
}

size_t budget_choose(const struct options *options, bool small, const char *root)
{
    /* A small input is sorted in one piece. A merge or a check reads it bit by bit, and needs room
     * for each input and its longest line. */
    if (options->budget == 0 && small && options->action == SORT)
        return LEAST_BUDGET;
    uint64_t wanted = options->budget ? options->budget : machine_memory(root) / 4 * 3;
    /* Libraries, stacks and the gaps between the arena's regions need addresses too. */
    size_t most = size_clamp(machine_address_space() / 2, LEAST_BUDGET, SIZE_MAX / 4);
    most = size_clamp(committable_budget(root), LEAST_BUDGET, most);
    return size_clamp(wanted, LEAST_BUDGET, most);
}
