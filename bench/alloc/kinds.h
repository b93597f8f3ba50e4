/*
 * Common kinds of work. Each runs on two threads, in the shape that it is given, and returns a
 * checksum. Counts are for each thread, and sizes are in bytes.
 */
#ifndef BENCH_KINDS_H
#define BENCH_KINDS_H

#include <stdint.h>

/* I/O buffers: a few are in flight, and a random one is replaced. Every page is written. */
struct buffers {
    uint32_t steps, in_flight, least, most;
};
uint64_t run_buffers(struct buffers shape);

/* Trees are built, walked and freed beside one of the greatest depth, which stays. */
struct trees {
    uint32_t nodes, least_depth, most_depth, children, most_payload;
};
uint64_t run_trees(struct trees shape);

/* Random blocks of a table are replaced. Alignments are powers of two, given as exponents. */
struct aligned {
    uint32_t steps, slots, least_shift, most_shift, most;
};
uint64_t run_aligned(struct aligned shape);

/* Each thread makes batches of messages for the other, and frees those that it is sent. */
struct batches {
    uint32_t batches, messages, least, most;
};
uint64_t run_batches(struct batches shape);

/* Strings are built some at a time, with a realloc for each piece, and then kept for a while. */
struct strings {
    uint32_t pieces, side_by_side, longest_piece, longest, kept;
};
uint64_t run_strings(struct strings shape);

/* Vectors are filled side by side, grow by a percentage when full, and are freed at their goal. */
struct growing {
    uint32_t steps, side_by_side, percent, least_goal, goal_doublings;
};
uint64_t run_growing(struct growing shape);

/* Requests overlap, hold blocks of mixed sizes, and leave one each in a cache that is shared. */
struct server {
    uint32_t requests, connections, most_blocks, doublings, cached;
};
uint64_t run_server(struct server shape);

#endif
