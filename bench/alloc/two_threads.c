/* The workloads that give each common kind of work a usual shape. */
#include "kinds.h"
#include "support.h"
#include "workload.h"

uint64_t buffers(void)
{
    return run_buffers(
        (struct buffers){.steps = 300000, .in_flight = 16, .least = 40 * KIB, .most = MIB});
}

uint64_t frames(void)
{
    return run_buffers(
        (struct buffers){.steps = 120000, .in_flight = 5, .least = 200 * KIB, .most = 3 * MIB});
}

uint64_t trees(void)
{
    return run_trees((struct trees){
        .nodes = 14000000, .least_depth = 4, .most_depth = 16, .children = 2, .most_payload = 8});
}

uint64_t aligned_blocks(void)
{
    return run_aligned((struct aligned){
        .steps = 8000000, .slots = 2048, .least_shift = 5, .most_shift = 12, .most = 2 * KIB});
}

uint64_t batches(void)
{
    return run_batches(
        (struct batches){.batches = 8000, .messages = 1000, .least = 16, .most = 256});
}

uint64_t strings(void)
{
    return run_strings((struct strings){
        .pieces = 8000000, .side_by_side = 8, .longest_piece = 24, .longest = 600, .kept = 4096});
}

uint64_t growing_vectors(void)
{
    return run_growing((struct growing){.steps = 200000,
                                        .side_by_side = 16,
                                        .percent = 100,
                                        .least_goal = KIB,
                                        .goal_doublings = 10});
}

uint64_t server(void)
{
    return run_server((struct server){.requests = 300000,
                                      .connections = 256,
                                      .most_blocks = 60,
                                      .doublings = 13,
                                      .cached = 50000});
}
