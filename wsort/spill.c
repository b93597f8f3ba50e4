#include "spill.h"

#include "io.h"
#include "size.h"
#include "temporary.h"

#include <errno.h>
#include <unistd.h>

static bool fail(struct job *job, const char *verb, ssize_t result)
{
    return job_fail(job, job->options->temporary, "cannot %s a temporary file: %s", verb,
                    strerror(result < 0 ? (int)-result : EIO));
}

static bool open_file(struct job *job)
{
    if (job->spill_fd != 0)
        return true;
    int fd = temporary_open(job->options->temporary);
    int none = 0;
    if (fd < 0)
        return fail(job, "create", fd);
    if (!atomic_compare_exchange_strong(&job->spill_fd, &none, fd))
        close(fd);
    return true;
}

/* ---- Writing */

bool spiller_open(struct spiller *spiller, struct job *job, pthread_mutex_t *lock)
{
    char *room = open_file(job) ? job_malloc(job, 2 * SPILL_STAGE_SIZE) : NULL;
    if (room)
        *spiller = (struct spiller){job, lock, room, .stages = {room, room + SPILL_STAGE_SIZE}};
    return room != NULL;
}

static bool finish_write(struct spiller *spiller)
{
    ssize_t result = spiller->writing ? ring_finish(&spiller->ring) : 0;
    spiller->writing = false;
    return result >= 0 || fail(spiller->job, "write", result);
}

static bool write_stage(struct spiller *spiller)
{
    if (!finish_write(spiller))
        return false;
    char *stage = spiller->stages[0];
    if (spiller->used > 0)
        ring_begin(&spiller->ring, (struct transfer){RING_WRITE, spiller->job->spill_fd, stage,
                                                     spiller->used, spiller->offset});
    spiller->writing = spiller->used > 0;
    spiller->stages[0] = spiller->stages[1];
    spiller->stages[1] = stage;
    spiller->used = 0;
    return true;
}

/* Makes the extent the chain's last, and stores the link to the one before at `link`. */
static void link_extent(struct spiller *spiller, struct chain *chain, struct extent extent,
                        char *link)
{
    pthread_mutex_lock(spiller->lock);
    memcpy(link, &chain->spilled, sizeof extent);
    chain->spilled = extent;
    pthread_mutex_unlock(spiller->lock);
}

/* For a block that no stage can hold. */
static bool write_alone(struct spiller *spiller, struct chain *chain, struct block *block)
{
    struct job *job = spiller->job;
    char link[sizeof(struct extent)];
    uint64_t offset = atomic_fetch_add(&job->spill_size, sizeof link + block->size);
    link_extent(spiller, chain, (struct extent){offset, block->size}, link);
    ssize_t result = write_at(job->spill_fd, link, sizeof link, offset);
    if (result >= 0)
        result = write_at(job->spill_fd, block->text, block->size, offset + sizeof link);
    job_free(job, block);
    return result >= 0 || fail(job, "write", result);
}

/* Packs as many of the blocks as the stage has room for, at least one, into an extent. */
static void pack_extent(struct spiller *spiller, struct chain *chain, struct chain *blocks)
{
    if (spiller->used == 0)
        spiller->offset = atomic_fetch_add(&spiller->job->spill_size, SPILL_STAGE_SIZE);
    size_t start = spiller->used;
    spiller->used += sizeof(struct extent);
    while (blocks->first && spiller->used + blocks->first->size <= SPILL_STAGE_SIZE) {
        struct block *block = chain_take(blocks);
        memcpy(spiller->stages[0] + spiller->used, block->text, block->size);
        spiller->used += block->size;
        job_free(spiller->job, block);
    }
    struct extent extent = {spiller->offset + start, spiller->used - start - sizeof extent};
    link_extent(spiller, chain, extent, spiller->stages[0] + start);
}

bool spiller_add(struct spiller *spiller, struct chain *chain, struct chain *blocks)
{
    if (!blocks->first)
        return true;
    while (blocks->first) {
        size_t needed = sizeof(struct extent) + blocks->first->size;
        if (needed > SPILL_STAGE_SIZE) {
            if (!write_alone(spiller, chain, chain_take(blocks)))
                return false;
        } else if (spiller->used + needed <= SPILL_STAGE_SIZE) {
            pack_extent(spiller, chain, blocks);
        } else if (!write_stage(spiller)) {
            return false;
        }
    }
    pthread_mutex_lock(spiller->lock);
    chain->words += blocks->words;
    chain->bytes += blocks->bytes;
    pthread_mutex_unlock(spiller->lock);
    *blocks = (struct chain){0};
    return true;
}

bool spiller_close(struct spiller *spiller)
{
    if (write_stage(spiller))
        finish_write(spiller);
    ring_close(&spiller->ring);
    job_free(spiller->job, spiller->room);
    meter_lap(&spiller->job->meter, STAGE_SPILL);
    return !job_failed(spiller->job);
}

/* ---- Reading */

static bool read_exactly(struct job *job, char *to, size_t size, uint64_t offset)
{
    ssize_t got = read_at(job->spill_fd, to, size, offset);
    return got == (ssize_t)size || fail(job, "read", got);
}

bool spill_skip(struct job *job, struct extent *extent)
{
    return read_exactly(job, (char *)extent, sizeof *extent, extent->offset);
}

/* Appends the extent's words to the block. The one read takes the link too, into the bytes before
 * them, which it then puts back. */
static bool append_extent(struct job *job, struct block *block, struct extent *extent)
{
    struct extent wanted = *extent;
    struct extent covered;
    char *link = (char *)block + offsetof(struct block, text) + block->size - sizeof covered;
    memcpy(&covered, link, sizeof covered);
    bool read = read_exactly(job, link, sizeof covered + (size_t)wanted.size, wanted.offset);
    memcpy(extent, link, sizeof covered);
    memcpy(link, &covered, sizeof covered);
    block->size += (size_t)wanted.size;
    return read;
}

/* Blocks of many small sizes would each keep a run of the allocator's. */
static struct block *block_for(struct job *job, uint64_t size)
{
    return block_new(job, size_clamp(size, SPILL_STAGE_SIZE, SIZE_MAX));
}

struct block *spill_load(struct job *job, struct extent *extent)
{
    struct block *block = block_for(job, extent->size);
    return block && append_extent(job, block, extent) ? block : NULL;
}

bool spill_load_bucket(struct job *job, struct bucket *bucket)
{
    for (struct chain *chain = bucket->chains; chain < bucket->chains + FORMS; chain++) {
        while (chain->spilled.size > 0) {
            struct block *block = spill_load(job, &chain->spilled);
            if (!block)
                return false;
            chain_join(chain, &(struct chain){.first = block, .last = block});
            while (chain->spilled.size > 0 && block->size + chain->spilled.size <= SPILL_STAGE_SIZE)
                if (!append_extent(job, block, &chain->spilled))
                    return false;
        }
    }
    meter_lap(&job->meter, STAGE_SPILL);
    return true;
}
