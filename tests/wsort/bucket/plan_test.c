/* What a plan allows, for sizes that a run would take too long to reach. */
#include "bucket/plan.h"
#include "order/order.h"

#include <criterion/criterion.h>

/* 16 million words of 100 bytes from a pipe, of which their prefixes leave four. */
Test(plan, prefixes_call_for_no_more_writers_than_the_budget_has_room_for)
{
    static const struct {
        size_t budget, held;
        unsigned writers;
    } rows[] = {
        {4000 * MIB, 64 * MIB, 389}, /* all that the output calls for */
        {112 * MIB, 0, 14},          /* spilled: one for each 8 MiB of the budget */
        {184 * MIB, 64 * MIB, 22},   /* those that fit */
        {168 * MIB, 64 * MIB, 20},   /* those that the stored bytes call for */
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        struct job job = {.options = &(struct options){0},
                          .order = &(struct order){.plain = true},
                          .most_workers = 512,
                          .budget = rows[i].budget,
                          .held = rows[i].held};
        cr_expect_eq(plan_writers(&job, 64 * MIB, 1540 * MIB), rows[i].writers, "row %zu", i);
    }
}
