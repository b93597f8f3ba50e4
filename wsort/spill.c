#include "spill.h"

#include "io.h"
#include "ring.h"
#include "size.h"
#include "temporary.h"

#include <errno.h>
#include <unistd.h>

/* Blocks are packed into one such buffer while the other is being written. */
#define STAGE_SIZE (256 * KIB)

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

struct writer {
    struct job *job;
    pthread_mutex_t *lock;
    char *stages[2]; /* the one being filled, and the one being written */
    size_t used;
    uint64_t offset; /* of the first in the file, once it is used */
    bool writing;
    struct ring ring;
};

static bool finish_write(struct writer *writer)
{
    ssize_t result = writer->writing ? ring_finish(&writer->ring) : 0;
    writer->writing = false;
    return result >= 0 || fail(writer->job, "write", result);
}

static bool write_stage(struct writer *writer)
{
    if (!finish_write(writer))
        return false;
    char *stage = writer->stages[0];
    if (writer->used > 0)
        ring_begin(&writer->ring, (struct transfer){RING_WRITE, writer->job->spill_fd, stage,
                                                    writer->used, writer->offset});
    writer->writing = writer->used > 0;
    writer->stages[0] = writer->stages[1];
    writer->stages[1] = stage;
    writer->used = 0;
    return true;
}

/* Makes the extent the chain's last, and stores the link to the one before at `link`. */
static void link_extent(struct writer *writer, struct chain *chain, struct extent extent,
                        char *link)
{
    pthread_mutex_lock(writer->lock);
    memcpy(link, &chain->spilled, sizeof extent);
    chain->spilled = extent;
    pthread_mutex_unlock(writer->lock);
}

/* For a block that no stage can hold. */
static bool write_alone(struct writer *writer, struct chain *chain, struct block *block)
{
    struct job *job = writer->job;
    char link[sizeof(struct extent)];
    uint64_t offset = atomic_fetch_add(&job->spill_size, sizeof link + block->size);
    link_extent(writer, chain, (struct extent){offset, block->size}, link);
    ssize_t result = write_at(job->spill_fd, link, sizeof link, offset);
    if (result >= 0)
        result = write_at(job->spill_fd, block->text, block->size, offset + sizeof link);
    block_free(job, block);
    return result >= 0 || fail(job, "write", result);
}

/* Packs as many of the blocks as the stage has room for, at least one, into an extent. */
static void pack_extent(struct writer *writer, struct chain *chain, struct chain *blocks)
{
    if (writer->used == 0)
        writer->offset = atomic_fetch_add(&writer->job->spill_size, STAGE_SIZE);
    size_t start = writer->used;
    writer->used += sizeof(struct extent);
    while (blocks->first && writer->used + blocks->first->size <= STAGE_SIZE) {
        struct block *block = chain_take(blocks);
        memcpy(writer->stages[0] + writer->used, block->text, block->size);
        writer->used += block->size;
        block_free(writer->job, block);
    }
    struct extent extent = {writer->offset + start, writer->used - start - sizeof extent};
    link_extent(writer, chain, extent, writer->stages[0] + start);
}

static bool spill_chain(struct writer *writer, struct chain *chain)
{
    pthread_mutex_lock(writer->lock);
    struct chain blocks = {.first = chain->first};
    chain->first = NULL;
    pthread_mutex_unlock(writer->lock);
    while (blocks.first) {
        size_t needed = sizeof(struct extent) + blocks.first->size;
        if (needed > STAGE_SIZE) {
            if (!write_alone(writer, chain, chain_take(&blocks)))
                return false;
        } else if (writer->used + needed <= STAGE_SIZE) {
            pack_extent(writer, chain, &blocks);
        } else if (!write_stage(writer)) {
            return false;
        }
    }
    return true;
}

bool spill_buckets(struct job *job, struct bucket *buckets, size_t count, pthread_mutex_t *lock)
{
    char *stages = open_file(job) ? job_malloc(job, 2 * STAGE_SIZE) : NULL;
    if (!stages)
        return false;
    struct writer writer = {job, lock, .stages = {stages, stages + STAGE_SIZE}};
    bool spilled = true;
    for (size_t i = 0; spilled && i < FORMS * count; i++)
        spilled = spill_chain(&writer, &buckets[i / FORMS].chains[i % FORMS]);
    spilled = spilled && write_stage(&writer);
    spilled = finish_write(&writer) && spilled;
    ring_close(&writer.ring);
    job_free(job, stages);
    meter_lap(&job->meter, STAGE_SPILL);
    return spilled;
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

struct block *spill_load(struct job *job, struct extent *extent)
{
    /* One read takes the link too, into the place of the block's header. */
    struct block *block = block_new(job, (size_t)extent->size);
    if (!block)
        return NULL;
    struct block header = *block;
    header.size = (size_t)extent->size;
    char *link = (char *)block + offsetof(struct block, text) - sizeof *extent;
    if (!read_exactly(job, link, sizeof *extent + header.size, extent->offset))
        return NULL;
    memcpy(extent, link, sizeof *extent);
    *block = header;
    return block;
}

bool spill_load_bucket(struct job *job, struct bucket *bucket)
{
    for (struct chain *chain = bucket->chains; chain < bucket->chains + FORMS; chain++) {
        while (chain->spilled.size > 0) {
            struct block *block = spill_load(job, &chain->spilled);
            if (!block)
                return false;
            chain_join(chain, &(struct chain){.first = block, .last = block});
        }
    }
    meter_lap(&job->meter, STAGE_SPILL);
    return true;
}
