/*
 * liballoc's core, without the guards that its arenas get under valgrind or ASan.
 *
 * An arena keeps its own books in its buffer. So that the pool means the same as in the other
 * heaps, the buffer is larger, and a first block that is never shown takes up the excess.
 */
#include "driver.h"

#include "arena/open.h"
#include "fail.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* Generous against the arena's books: a fixed part, and a share of the buffer. */
enum { BOOKS_FIXED = 256 * 1024, BOOKS_SHARE = 8 };

/* The core's smallest block. */
enum { LEAST_POOL = 32 };

static void *buffer;
static alloc_arena *arena;
static const char *pool_start;
static size_t header;
static size_t fields_shown;

static void *call(const struct step *step)
{
    switch (step->verb) {
    case VERB_MALLOC:
        return alloc_malloc(arena, step->size);
    case VERB_CALLOC:
        return alloc_calloc(arena, step->count, step->size);
    case VERB_REALLOC:
        return alloc_realloc(arena, step->operand->pointer, step->size);
    default:
        alloc_free(arena, step->operand->pointer);
        return NULL;
    }
}

/* A wrong pointer aborts, so a child tries the step. Returns its last words, or NULL. */
static const char *rehearse(const struct step *step)
{
    static char message[128];
    int ends[2];
    fflush(stdout);
    pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0)
        fail("cannot try '%s' in a child process: %s", step->text, strerror(errno));
    if (child == 0) {
        prctl(PR_SET_DUMPABLE, 0); /* no core file */
        dup2(ends[1], STDERR_FILENO);
        call(step);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    ssize_t length = read(ends[0], message, sizeof message - 1); /* it comes in one write */
    if (length < 0)
        fail("cannot read the arena's message: %s", strerror(errno));
    close(ends[0]);
    waitpid(child, NULL, 0);

    message[length] = '\0';
    message[strcspn(message, "\n")] = '\0';
    char *address = strstr(message, ": 0x"); /* which differs from run to run */
    if (address)
        *address = '\0';
    return length > 0 ? message : NULL;
}

static struct outcome perform(const struct step *step, bool stale)
{
    const char *refusal = stale ? rehearse(step) : NULL;
    return (struct outcome){.pointer = refusal ? NULL : call(step), .refusal = refusal};
}

/* The core's list is in address order, as the walk is. */
static void add_block(void *pointer, size_t size, int in_use, void *frame)
{
    if ((const char *)pointer < pool_start)
        return;
    size_t offset = (size_t)((const char *)pointer - pool_start) - header;
    struct frame_block block = {
        .offset = offset,
        .size = size,
        .end = offset + header + size,
        .pointer = pointer,
        .used = in_use,
        /* The magic number mixes in the address, which differs from run to run. */
        .fields = {{"span", FIELD_NUMBER, header + size}, {"magic", FIELD_CHECKSUM, 0}},
    };
    frame_add_block(frame, block);
    if (!in_use)
        frame_add_link(frame, offset);
}

static void survey(struct frame *frame)
{
    frame->fields = fields_shown;
    alloc_arena_walk(arena, add_block, frame);
}

static void note_size(void *pointer, size_t size, int in_use, void *result)
{
    (void)pointer, (void)in_use;
    *(size_t *)result = size;
}

struct driver drive_arena(const struct options *options)
{
    size_t pool = options->pool;
    fields_shown = options->headers ? 2 : 0;
    if (pool < LEAST_POOL)
        fail("--pool: arena needs at least %d bytes", LEAST_POOL);
    size_t size = pool + pool / BOOKS_SHARE + BOOKS_FIXED;
    buffer = malloc(size);
    arena = buffer ? alloc_open_in(buffer, size, 0) : NULL;
    if (!arena)
        fail("--pool: no memory for %zu bytes", pool);

    /* The one free block: the statistics count its header, and the walk does not. */
    size_t room = 0;
    alloc_arena_walk(arena, note_size, &room);
    header = alloc_arena_stats(arena).largest_free - room;
    char *excess = alloc_malloc(arena, room - pool);
    if (!excess)
        fail("--pool: the arena cannot hold %zu bytes", pool);
    pool_start = excess + alloc_usable_size(arena, excess);

    struct driver driver = {.header = header, .aborts = true, .perform = perform, .survey = survey};
    snprintf(driver.title, sizeof driver.title, "arena: pool %zu, header %zu, first fit, merge on",
             alloc_arena_stats(arena).largest_free, header);
    return driver;
}
