#include "bucket/spill.h"

#include "base/checksum.h"
#include "base/io.h"
#include "base/size.h"

/* A trailer follows each extent's words in the file. It has a checksum of its own, so that a link
 * can be followed without reading them. */
struct trailer {
    struct extent previous;
    uint64_t words_sum;
    uint64_t own_sum; /* of the above, and of the extent's place and size */
};

_Static_assert(sizeof(struct trailer) <= SLACK, "a trailer is read into a block's slack");

static uint64_t trailer_sum(const struct trailer *trailer, struct extent extent)
{
    struct {
        struct extent own, previous;
        uint64_t words_sum;
    } covered = {extent, trailer->previous, trailer->words_sum};
    return checksum(&covered, sizeof covered);
}

static const struct spill_file *file_of(const struct job *job, struct extent extent)
{
    return &job->spill.files[extent.file];
}

/* ---- Writing */

bool spiller_open(struct spiller *spiller, struct job *job, pthread_mutex_t *lock)
{
    char *room = spill_files_open(job) ? job_malloc(job, 2 * SPILL_BUFFER_SIZE) : NULL;
    if (room)
        *spiller = (struct spiller){job, lock, room, .buffers = {room, room + SPILL_BUFFER_SIZE}};
    return room != NULL;
}

static bool finish_write(struct spiller *spiller)
{
    const struct spill_file *file = spiller->writing;
    ssize_t result = file ? ring_finish(&spiller->ring) : 0;
    spiller->writing = NULL;
    return result >= 0 || spill_file_fail(spiller->job, file, "write", result);
}

static bool write_buffer(struct spiller *spiller)
{
    if (!finish_write(spiller))
        return false;
    char *buffer = spiller->buffers[0];
    if (spiller->used > 0) {
        spiller->writing = file_of(spiller->job, spiller->place);
        ring_begin(&spiller->ring, (struct transfer){RING_WRITE, spiller->writing->fd, buffer,
                                                     spiller->used, spiller->place.offset});
    }
    spiller->buffers[0] = spiller->buffers[1];
    spiller->buffers[1] = buffer;
    spiller->used = 0;
    return true;
}

/* Makes the extent the chain's last, and puts its trailer after its words. */
static void link_extent(struct spiller *spiller, struct chain *chain, struct extent extent,
                        char *words)
{
    struct trailer trailer = {.words_sum = checksum(words, (size_t)extent.size)};
    pthread_mutex_lock(spiller->lock);
    trailer.previous = chain->spilled;
    chain->spilled = extent;
    pthread_mutex_unlock(spiller->lock);
    trailer.own_sum = trailer_sum(&trailer, extent);
    memcpy(words + extent.size, &trailer, sizeof trailer);
}

/* Writes a block that is too large for a spill buffer as an extent of its own. */
static bool write_alone(struct spiller *spiller, struct chain *chain, struct block *block)
{
    struct job *job = spiller->job;
    size_t size = block->size + sizeof(struct trailer);
    struct extent extent = spill_files_reserve(job, size);
    extent.size = block->size;
    link_extent(spiller, chain, extent, block->text);
    const struct spill_file *file = file_of(job, extent);
    ssize_t result = write_at(file->fd, block->text, size, extent.offset);
    job_free(job, block);
    return result >= 0 || spill_file_fail(job, file, "write", result);
}

static bool buffer_has_room(const struct spiller *spiller, const struct block *block)
{
    return spiller->used + block->size + sizeof(struct trailer) <= SPILL_BUFFER_SIZE;
}

/* Packs as many of the blocks as the buffer has room for, at least one, into an extent. */
static void pack_extent(struct spiller *spiller, struct chain *chain, struct chain *blocks)
{
    if (spiller->used == 0)
        spiller->place = spill_files_reserve(spiller->job, SPILL_BUFFER_SIZE);
    size_t start = spiller->used;
    while (blocks->first && buffer_has_room(spiller, blocks->first)) {
        struct block *block = chain_take(blocks);
        memcpy(spiller->buffers[0] + spiller->used, block->text, block->size);
        spiller->used += block->size;
        job_free(spiller->job, block);
    }
    struct extent extent = spiller->place;
    extent.offset += start;
    extent.size = spiller->used - start;
    link_extent(spiller, chain, extent, spiller->buffers[0] + start);
    spiller->used += sizeof(struct trailer);
}

bool spiller_add(struct spiller *spiller, struct chain *chain, struct chain *blocks)
{
    if (!blocks->first)
        return true;
    while (blocks->first) {
        if (blocks->first->size + sizeof(struct trailer) > SPILL_BUFFER_SIZE) {
            if (!write_alone(spiller, chain, chain_take(blocks)))
                return false;
        } else if (buffer_has_room(spiller, blocks->first)) {
            pack_extent(spiller, chain, blocks);
        } else if (!write_buffer(spiller)) {
            return false;
        }
    }
    pthread_mutex_lock(spiller->lock);
    chain_count(chain, blocks);
    pthread_mutex_unlock(spiller->lock);
    *blocks = (struct chain){0};
    return true;
}

bool spiller_close(struct spiller *spiller)
{
    if (write_buffer(spiller))
        finish_write(spiller);
    ring_close(&spiller->ring);
    job_free(spiller->job, spiller->room);
    stats_end_stage(&spiller->job->stats, STAGE_SPILL);
    return !job_failed(spiller->job);
}

/* ---- Reading */

/* Reads the extent's trailer, and before it the last `size` bytes of its words. Succeeds only if
 * the trailer is the one that was written there. */
static bool read_tail(struct job *job, struct extent extent, char *to, size_t size,
                      struct trailer *trailer)
{
    const struct spill_file *file = file_of(job, extent);
    uint64_t end = extent.offset + extent.size;
    ssize_t got = read_at(file->fd, to, size + sizeof *trailer, end - size);
    if (got < 0)
        return spill_file_fail(job, file, "read", got);
    memcpy(trailer, to + size, sizeof *trailer);
    return ((size_t)got == size + sizeof *trailer &&
            trailer->own_sum == trailer_sum(trailer, extent)) ||
           spill_file_fail_damaged(job, file);
}

bool spill_skip(struct job *job, struct extent *extent)
{
    char bytes[sizeof(struct trailer)];
    struct trailer trailer = {0};
    if (!read_tail(job, *extent, bytes, 0, &trailer))
        return false;
    *extent = trailer.previous;
    return true;
}

/* Appends the extent's words to the block, and moves `extent` to the chain's previous one. */
static bool append_extent(struct job *job, struct block *block, struct extent *extent)
{
    char *words = block->text + block->size;
    size_t size = (size_t)extent->size;
    struct trailer trailer = {0};
    if (!read_tail(job, *extent, words, size, &trailer))
        return false;
    if (trailer.words_sum != checksum(words, size))
        return spill_file_fail_damaged(job, file_of(job, *extent));
    block->size += size;
    *extent = trailer.previous;
    return true;
}

/* Small blocks all get one size, because the allocator keeps memory for each size class in use. */
static struct block *block_for(struct job *job, uint64_t size)
{
    return block_new(job, size_clamp(size, SPILL_BUFFER_SIZE, SIZE_MAX));
}

struct block *spill_load(struct job *job, struct extent *extent)
{
    struct block *block = block_for(job, extent->size);
    return block && append_extent(job, block, extent) ? block : NULL;
}

bool spill_load_bucket(struct job *job, struct bucket *bucket)
{
    struct chain *chain = &bucket->chain;
    while (chain->spilled.size > 0) {
        struct block *block = spill_load(job, &chain->spilled);
        if (!block)
            return false;
        chain_join(chain, &(struct chain){.first = block, .last = block});
        while (chain->spilled.size > 0 && block->size + chain->spilled.size <= SPILL_BUFFER_SIZE)
            if (!append_extent(job, block, &chain->spilled))
                return false;
    }
    stats_end_stage(&job->stats, STAGE_SPILL);
    return true;
}
