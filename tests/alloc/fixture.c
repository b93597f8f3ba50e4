#include "fixture.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

alloc_arena *new_arena(size_t limit, unsigned flags)
{
    alloc_arena *arena = alloc_open(limit, flags);
    require(arena);
    return arena;
}

char *new_block(alloc_arena *arena, size_t size)
{
    char *block = alloc_malloc(arena, size);
    if (!block)
        cr_assert_fail("no block of %zu bytes", size);
    return block;
}

void earn_runs(alloc_arena *arena, size_t size)
{
    for (int i = 0; i < 1200; i++)
        alloc_free(arena, new_block(arena, size));
    alloc_arena_trim(arena);
}

void require_sound(alloc_arena *arena)
{
    const char *problem = alloc_arena_check(arena);
    if (problem)
        cr_assert_fail("%s", problem);
}

static void count_live(void *block, size_t size, int in_use, void *count)
{
    (void)block;
    (void)size;
    *(size_t *)count += in_use != 0;
}

size_t live_blocks(alloc_arena *arena)
{
    size_t count = 0;
    alloc_arena_walk(arena, count_live, &count);
    return count;
}

void finish(alloc_arena *arena)
{
    require_sound(arena);
    cr_assert_eq(live_blocks(arena), 0);
    alloc_arena_destroy(arena);
}

size_t random_size(struct rng *rng, unsigned bits)
{
    return rng_below(rng, (size_t)1 << rng_below(rng, bits + 1));
}

bool is_filled(const void *start, size_t size, unsigned char byte)
{
    const unsigned char *bytes = start;
    return size == 0 || (bytes[0] == byte && memcmp(bytes, bytes + 1, size - 1) == 0);
}

size_t resident_bytes(void *start, size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t lead = (uintptr_t)start % page;
    size_t pages = round_up(lead + size, page) / page;
    unsigned char *flags = calloc(pages, 1);
    require(flags && mincore((char *)start - lead, lead + size, flags) == 0);
    size_t resident = 0;
    for (size_t i = 0; i < pages; i++)
        resident += flags[i] & 1U;
    free(flags);
    return resident * page;
}

struct ending in_child(void (*call)(const void *), const void *argument)
{
    int ends[2];
    require(pipe(ends) == 0);
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        signal(SIGABRT, SIG_DFL);
        dup2(ends[1], STDERR_FILENO);
        call(argument);
        _exit(0);
    }
    close(ends[1]);
    int status = 0;
    require(waitpid(child, &status, 0) == child);
    struct ending ending = {.aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT};
    require(read(ends[0], ending.said, sizeof ending.said - 1) >= 0);
    close(ends[0]);
    cr_expect(ending.aborted || status == 0, "status %d after: %s", status, ending.said);
    return ending;
}

pthread_t start_thread(void *(*work)(void *), void *argument)
{
    pthread_t thread;
    require(pthread_create(&thread, NULL, work, argument) == 0);
    return thread;
}

void join_thread(pthread_t thread)
{
    require(pthread_join(thread, NULL) == 0);
}

bool is_asleep(pid_t thread)
{
    char text[512];
    snprintf(text, sizeof text, "/proc/self/task/%d/stat", (int)thread);
    FILE *stat = fopen(text, "r");
    if (!stat)
        return false;
    bool asleep = fgets(text, sizeof text, stat) && strstr(text, ") S ");
    fclose(stat);
    return asleep;
}
