#include "run/load.h"

#include "base/size.h"
#include "read/reader.h"
#include "read/split.h"
#include "read/survey.h"
#include "scatter/resplit.h"

/* A pipe that goes on past its start is planned as the least input that gets a thousand buckets. */
#define PIPE_START_BYTES (4 * MIB)
#define LIKELY_PIPE_BYTES (32 * MIB)

struct intake {
    struct input input;
    struct warnings warnings;
    struct scatter *scatter;
    uint64_t pause_at;        /* workers stop reading a stream once so many bytes are in */
    pthread_mutex_t key_gate; /* taken after the input's gate, and left before it */
};

static bool deal_chunk(struct dealer *dealer, struct split *split, const struct chunk *chunk)
{
    split_start(split, chunk, 0);
    for (size_t count; (count = split_next(split, dealer->batch)) > 0;) {
        meter_lap(&split->job->meter, STAGE_SPLIT);
        if (!dealer_deal(dealer, PLAIN, count))
            return false;
    }
    return !job_failed(split->job);
}

/* Not after a long line: the budget has no room to sample those while more are being read. */
static bool should_pause(const struct intake *intake)
{
    const struct job *job = intake->input.job;
    return job->meter.counts[BYTES_READ] >= intake->pause_at && job->longest <= LONG_WORD;
}

static void take_in(void *argument)
{
    struct intake *intake = argument;
    struct job *job = intake->input.job;
    struct dealer *dealer = dealer_open(intake->scatter);
    if (!dealer)
        return;
    struct reader reader;
    struct split split;
    reader_open(&reader, &intake->input);
    split_open(&split, job);
    keys_share_gate(&split.keys, &intake->key_gate);
    for (struct chunk chunk; reader_next(&reader, &chunk);) {
        meter_lap(&job->meter, STAGE_READ);
        if (!deal_chunk(dealer, &split, &chunk) ||
            !warnings_add(job, &intake->warnings, &chunk, &split.findings))
            break;
        meter_add(&job->meter, LINES_READ, split.findings.lines);
        if (!reader.reading && should_pause(intake))
            break;
    }
    split_close(&split);
    reader_close(&reader);
    dealer_close(dealer);
}

/* A bucket of probes to sample. They take the same way as the input will, so that they have its
 * keys, and a word which the tally is going to absorb weighs as little in the sample. */
static struct bucket *probe_inputs(struct job *job)
{
    const struct plan small = {
        .workers = 1, .block_size = 7 * KIB, .tally_slots = 2048, .allowance = SIZE_MAX};
    struct scatter scatter;
    struct chunk chunk;
    struct split split;
    if (!survey_probe(job, &chunk) || !scatter_open(&scatter, job, small, NULL))
        return NULL;
    split_open(&split, job);
    struct dealer *dealer = dealer_open(&scatter);
    if (!dealer || !deal_chunk(dealer, &split, &chunk) || !dealer_close(dealer) ||
        !scatter_close(&scatter))
        return NULL;
    split_close(&split);
    job_free(job, chunk.text);
    return scatter.buckets;
}

/* The start of a pipe is in one bucket. It is the best sample there is for the rest, which can then
 * be scattered as it comes. Where that misleads, the oversized buckets are split again. */
static bool take_rest(struct team *team, struct intake *intake)
{
    struct job *job = intake->input.job;
    struct bucket *start = intake->scatter->buckets;
    struct plan plan = plan_for_inputs(job, LIKELY_PIPE_BYTES);
    job->held = 0;
    if (!scatter_open(intake->scatter, job, plan, start))
        return false;
    resplit_deal(team, start, intake->scatter);
    job_free(job, start);
    intake->pause_at = UINT64_MAX;
    team_run(team, plan.workers, take_in, intake);
    return scatter_close(intake->scatter);
}

bool intake_run(struct job *job, struct team *team, struct scatter *scatter)
{
    struct plan plan = plan_for_inputs(job, job->input_bytes);
    struct bucket *probes = NULL;
    if (plan.buckets > 1 && !(probes = probe_inputs(job)))
        return false;
    if (!scatter_open(scatter, job, plan, probes))
        return false;
    if (probes)
        bucket_free(job, probes);
    job_free(job, probes);
    job->held = 0;

    struct intake intake; /* not cleared, which would touch every page of its stream */
    intake.warnings = (struct warnings){.lock = PTHREAD_MUTEX_INITIALIZER};
    intake.scatter = scatter;
    bool one_pipe = job->input_bytes == UNKNOWN_SIZE && job->options->path_count == 1;
    intake.pause_at = one_pipe ? size_min(PIPE_START_BYTES, job->budget / 32) : UINT64_MAX;
    pthread_mutex_init(&intake.key_gate, NULL);
    input_open(&intake.input, job);
    team_run(team, plan.workers, take_in, &intake);
    if (!scatter_close(scatter) || (intake.input.open && !take_rest(team, &intake)))
        return false;
    warnings_print(job, &intake.warnings);
    job_free(job, intake.warnings.lines);
    return true;
}
