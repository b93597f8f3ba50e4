#include "bucket/spill.h"

#include "base/checksum.h"
#include "base/compression.h"
#include "base/io.h"
#include "base/size.h"

#include <errno.h>
#include <fcntl.h>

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

/* What stands in a trailer's place until its buffer is full, and so has a place in a file. */
struct pending {
    struct chain *chain;
    size_t size, stored;
};

_Static_assert(sizeof(struct pending) <= sizeof(struct trailer), "it takes a trailer's place");

/* A third buffer takes what is compressed. */
bool spiller_open(struct spiller *spiller, struct job *job, pthread_mutex_t *lock)
{
    bool compress = job->options->compress;
    char *room = spill_files_open(job) ? job_malloc(job, (2 + compress) * SPILL_BUFFER_SIZE) : NULL;
    if (!room)
        return false;
    *spiller = (struct spiller){job, lock, room, .buffers = {room, room + SPILL_BUFFER_SIZE}};
    return !compress || (spiller->compressor = compressor_new()) ||
           job_fail_errno(job, NULL, ENOMEM);
}

/* Compresses the text where it is, if that is asked for and makes it smaller. Returns its size. */
static size_t shrink(struct spiller *spiller, char *text, size_t size, char *scratch)
{
    size_t stored = spiller->compressor
                        ? compress_bytes(spiller->compressor, scratch, size - 1, text, size)
                        : 0;
    if (stored == 0)
        return size;
    memcpy(text, scratch, stored);
    return stored;
}

static bool finish_write(struct spiller *spiller)
{
    const struct spill_file *file = spiller->writing;
    ssize_t result = file ? ring_finish(&spiller->ring) : 0;
    spiller->writing = NULL;
    return result >= 0 || spill_file_fail(spiller->job, file, "write", result);
}

/* Makes the extent the chain's last, and puts its trailer after its words. */
static void link_extent(struct spiller *spiller, struct chain *chain, struct extent extent,
                        char *words)
{
    struct trailer trailer = {.words_sum = checksum(words, (size_t)extent.stored)};
    pthread_mutex_lock(spiller->lock);
    trailer.previous = chain->spilled;
    chain->spilled = extent;
    pthread_mutex_unlock(spiller->lock);
    trailer.own_sum = trailer_sum(&trailer, extent);
    memcpy(words + extent.stored, &trailer, sizeof trailer);
}

static bool write_buffer(struct spiller *spiller)
{
    if (!finish_write(spiller))
        return false;
    if (spiller->used == 0)
        return true;
    char *buffer = spiller->buffers[0];
    struct extent place = spill_files_reserve(spiller->job, spiller->used);
    for (size_t at = spiller->used; at > 0;) {
        struct pending pending;
        memcpy(&pending, buffer + at - sizeof(struct trailer), sizeof pending);
        at -= sizeof(struct trailer) + pending.stored;
        link_extent(spiller, pending.chain,
                    (struct extent){place.file, place.offset + at, pending.size, pending.stored},
                    buffer + at);
    }
    spiller->writing = file_of(spiller->job, place);
    ring_begin(&spiller->ring, (struct transfer){RING_WRITE, spiller->writing->fd, buffer,
                                                 spiller->used, place.offset});
    spiller->buffers[0] = spiller->buffers[1];
    spiller->buffers[1] = buffer;
    spiller->used = 0;
    return true;
}

/* Writes a block that is too large for a spill buffer as an extent of its own. */
static bool write_alone(struct spiller *spiller, struct chain *chain, struct block *block)
{
    struct job *job = spiller->job;
    char *scratch = spiller->compressor ? job_malloc(job, block->size) : NULL;
    if (spiller->compressor && !scratch)
        return false;
    size_t stored = shrink(spiller, block->text, block->size, scratch);
    job_free(job, scratch);
    size_t size = stored + sizeof(struct trailer);
    struct extent extent = spill_files_reserve(job, size);
    extent.size = block->size;
    extent.stored = stored;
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
    size_t start = spiller->used;
    while (blocks->first && buffer_has_room(spiller, blocks->first)) {
        struct block *block = chain_take(blocks);
        memcpy(spiller->buffers[0] + spiller->used, block->text, block->size);
        spiller->used += block->size;
        job_free(spiller->job, block);
    }
    struct pending pending = {chain, spiller->used - start, 0};
    pending.stored = shrink(spiller, spiller->buffers[0] + start, pending.size,
                            spiller->room + 2 * SPILL_BUFFER_SIZE);
    memcpy(spiller->buffers[0] + start + pending.stored, &pending, sizeof pending);
    spiller->used = start + pending.stored + sizeof(struct trailer);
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
    compressor_free(spiller->compressor);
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
    uint64_t end = extent.offset + extent.stored;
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
    size_t stored = (size_t)extent->stored;
    char *bytes = stored < size ? job_malloc(job, stored + sizeof(struct trailer)) : words;
    struct trailer trailer = {0};
    if (!bytes || !read_tail(job, *extent, bytes, stored, &trailer))
        return false;
    if (trailer.words_sum != checksum(bytes, stored))
        return spill_file_fail_damaged(job, file_of(job, *extent));
    if (bytes != words) {
        /* The bytes are sound, so only memory can be lacking. */
        if (!decompress_bytes(words, size, bytes, stored))
            return job_fail_errno(job, NULL, ENOMEM);
        job_free(job, bytes);
    }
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

/* A smaller extent shares too many of its pages with its neighbours. */
#define LEAST_DISCARDED (64 * KIB)

void spill_discard(const struct job *job, struct extent extent)
{
    if (extent.stored >= LEAST_DISCARDED)
        fallocate(file_of(job, extent)->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                  (off_t)extent.offset, (off_t)extent.stored);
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
