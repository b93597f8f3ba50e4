#include "bucket/plan.h"

#include "base/size.h"
#include "bucket/bucket.h"
#include "order/order.h"

/* A worker's arrays and buffers may grow to about this size. */
#define WORKER_BYTES (4 * MIB)

/* While a bucket is split again, a word may be in its block and in two splitters, and the output
 * stage may hold back one more word. */
enum { COPIES_OF_A_WORD = 4 };

/* The sampler may take an eighth more than it is asked for, and the sorter must hold them all. */
#define MOST_SAMPLES ((size_t)BUCKET_MOST_WORDS / 8 * 7)

/* GNU sort takes its budget for a hint, and goes past it for a long line. */
#define ANY_LINE (SIZE_MAX / 4)

/* Each of those copies may have its keys beside it. */
static size_t room_per_byte(const struct job *job)
{
    return COPIES_OF_A_WORD * (1 + order_growth(job->order));
}

size_t plan_longest_line(const struct job *job)
{
    if (job->options->as_sort)
        return ANY_LINE;
    return pass_budget(job) / room_per_byte(job);
}

size_t plan_merge_memory(const struct job *job)
{
    /* The rest is for the word that -u holds back, and for a buffer that moves as it grows. */
    return job->options->as_sort ? ANY_LINE : job->budget / 8 * 5 + 2 * MIB;
}

static size_t room_for_longest(const struct job *job)
{
    return size_clamp((uint64_t)job->longest * room_per_byte(job), 0, pass_budget(job));
}

/* A worker is worth starting for each 256 KiB of input, up to four. Each further one needs as much
 * input as the memory that it may hold, which is a hundred times the work of starting it. */
unsigned plan_workers(const struct job *job, uint64_t bytes)
{
    size_t useful =
        size_clamp(bytes / (256 * KIB), 1, 4) + size_clamp(bytes / WORKER_BYTES, 0, UINT16_MAX);
    size_t affordable = pass_budget(job) / (2 * WORKER_BYTES + room_for_longest(job));
    return (unsigned)size_max(size_min(size_min(useful, affordable), job->most_workers), 1);
}

/* Small buckets sort within the cache, but each is a stream that the scatter must keep in cache.
 * So there are more than 1024 only when those would outgrow the L2. Even the most cost less than
 * splitting each bucket again. */
static size_t useful_buckets(uint64_t bytes)
{
    size_t small = size_clamp(bytes / (32 * KIB), 1, 1024);
    return size_clamp(bytes / (256 * KIB), small, 16384);
}

/* Returns the budget less the `held` bytes of buckets in memory, and less an eighth of both as
 * allocator overhead. */
static size_t room_beside(const struct job *job, uint64_t held)
{
    size_t budget = pass_budget(job);
    return budget - size_clamp(budget / 8 + held + held / 8, 0, budget);
}

/* `reserved` is the part of the `room` that long lines may need. */
static struct plan plan_for(const struct job *job, uint64_t bytes, unsigned workers, size_t room,
                            size_t reserved)
{
    struct plan plan = {.workers = workers, .buckets = 1};
    /* The first worker is not charged, because a run may exceed its budget by that much. */
    size_t taken = (plan.workers - 1) * WORKER_BYTES + MIB + reserved;
    plan.spill_threshold = size_max(room - size_min(taken, room), plan.workers * MIB);

    /* An input of unknown size cannot be sampled, so its words gather in one bucket, to be split
     * later. Otherwise the buckets must be few enough that each has a few KiB from each worker when
     * it spills, or enough to compress well. */
    size_t extent = job->options->compress ? 64 * KIB : 4 * KIB;
    if (bytes != UNKNOWN_SIZE)
        plan.buckets = size_floor2(
            size_min(useful_buckets(bytes), plan.spill_threshold / (plan.workers * extent)));
    /* With this many buckets, each is near the size at which it must be split again. A larger
     * sample makes their sizes more even. */
    plan.samples = size_min((plan.buckets > 1024 ? 12 : 8) * plan.buckets, MOST_SAMPLES);

    /* Each worker leaves a block of each bucket half empty, which may waste a sixteenth of the
     * input at most. */
    size_t share =
        size_clamp(bytes / 2, 0, plan.spill_threshold) / (4 * plan.buckets * plan.workers);
    plan.block_size = block_size_within(size_clamp(share, KIB, 4 * KIB));
    return plan;
}

struct plan plan_for_inputs(const struct job *job, uint64_t bytes)
{
    struct plan plan =
        plan_for(job, bytes, plan_workers(job, job->input_bytes), room_beside(job, job->held),
                 job->options->lines ? pass_budget(job) / 2 : 0);
    if (bytes >= SMALL_INPUT)
        plan.counter_slots = size_floor2(size_clamp(bytes / plan.workers / 128, 1024, 65536));
    return plan;
}

struct plan plan_for_buckets(const struct job *job, uint64_t bytes)
{
    return plan_for(job, bytes, plan_workers(job, bytes), room_beside(job, job->held),
                    room_for_longest(job));
}

/* The buckets that are held count against the other half of the budget. */
struct plan plan_for_relay(const struct job *job, uint64_t bytes)
{
    return plan_for(job, bytes, plan_workers(job, bytes), room_beside(job, 0),
                    room_for_longest(job));
}

/* The plan that filled the buckets left room for the workers that their stored bytes call for. Any
 * more must fit beside what is held. */
unsigned plan_writers(const struct job *job, uint64_t stored, uint64_t written)
{
    size_t fitting = room_beside(job, job->held) / WORKER_BYTES;
    return (unsigned)size_clamp(fitting, plan_workers(job, stored), plan_workers(job, written));
}
