/* Wrong programs are stopped, with the cause and the address. Right ones never are. */
#include "scenario.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#define FREED "double free, or realloc of a freed block"
#define INTERIOR "pointer into a block"
#define FOREIGN "pointer that this arena never gave out"
#define HEADER "overwritten block header (bad magic number)"
#define LINK "overwritten free-list link"

#define SMALL_MAX (32 * KIB) /* larger blocks have a header */
#define HEADER_SIZE 16

/* A larger block is unmapped as it is freed, and is foreign from then on. On 32 bits: 64 MiB. */
#define KEPT_MAX (SIZE_MAX / 64)

/* Writes the line that the allocator is about to write. */
static void foretell(const char *cause, const void *address)
{
    char line[200];
    int length = snprintf(line, sizeof line, "liballoc: %s: %p\n", cause, address);
    CHECK(write(STDERR_FILENO, line, (size_t)length) == length);
}

/* In a child, `misuse` must abort, having written one line twice: foretold, and for real. */
static void check_stopped(void (*misuse)(size_t size), size_t size)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_DUMPABLE, 0L);
        dup2(ends[1], STDERR_FILENO);
        misuse(size);
        _exit(0);
    }
    close(ends[1]);
    int status = wait_for(child);
    char said[1000] = "";
    CHECK(read(ends[0], said, sizeof said - 1) > 0);
    close(ends[0]);
    char *emulator = strstr(said, "qemu: uncaught target signal");
    if (emulator)
        *emulator = '\0';

    size_t line = strcspn(said, "\n") + 1;
    if (strlen(said) != 2 * line || memcmp(said, said + line, line) != 0)
        FAIL("expected the first line twice:\n%s", said);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
}

/* Defines test_NAME, which commits the misuse that follows at every size from `least` to `most`. */
#define MISUSE(name, least, most)                                                                  \
    static void name(size_t size);                                                                 \
    static void try_##name(size_t size)                                                            \
    {                                                                                              \
        if (size >= (least) && size <= (most))                                                     \
            check_stopped(name, size);                                                             \
    }                                                                                              \
    static void test_##name(void)                                                                  \
    {                                                                                              \
        for_each_size(try_##name);                                                                 \
    }                                                                                              \
    static void name(size_t size)

static void *release(void *block)
{
    void *stale = hide(block);
    free(block);
    return stale;
}

static void free_wrongly(void *pointer, const char *cause)
{
    foretell(cause, pointer);
    free(hide(pointer));
}

static void realloc_wrongly(void *pointer, size_t size, const char *cause)
{
    foretell(cause, pointer);
    hide(realloc(hide(pointer), size));
}

MISUSE(twice_at_once, 1, KEPT_MAX)
{
    free_wrongly(release(new_block(size)), FREED);
}

MISUSE(twice_after_other_frees, 1, KEPT_MAX)
{
    char *blocks[300];
    size_t count = size <= 64 * KIB ? COUNT(blocks) : 5;
    for (size_t i = 0; i < count; i++)
        blocks[i] = new_block(size);
    char *block = release(blocks[count / 2]);
    for (size_t i = 0; i < count; i++)
        if (i != count / 2)
            free(blocks[i]);
    free_wrongly(block, FREED);
}

MISUSE(twice_aligned, 1, KEPT_MAX)
{
    free_wrongly(release(memalign(256, size)), FREED);
}

MISUSE(twice_there_then_here, 1, KEPT_MAX)
{
    free_wrongly(in_thread(release, new_block(size)), FREED);
}

static pthread_barrier_t first_free_done;

static void *free_again(void *block)
{
    pthread_barrier_wait(&first_free_done);
    free_wrongly(block, FREED);
    return NULL;
}

/* The thread starts first, for starting it allocates, and might reuse the block. */
MISUSE(twice_here_then_there, 1, KEPT_MAX)
{
    char *block = new_block(size);
    pthread_barrier_init(&first_free_done, NULL, 2);
    pthread_t thread = start_thread(free_again, block);
    free(block);
    pthread_barrier_wait(&first_free_done);
    join_thread(thread);
}

static void *free_twice(void *block)
{
    free_wrongly(release(block), FREED);
    return NULL;
}

MISUSE(twice_there, 1, KEPT_MAX)
{
    in_thread(free_twice, new_block(size));
}

static void *allocate(void *size)
{
    return new_block(*(size_t *)size);
}

MISUSE(twice_after_its_thread_ended, 1, KEPT_MAX)
{
    free_twice(in_thread(allocate, &size));
}

MISUSE(realloc_of_a_freed_block, 1, KEPT_MAX)
{
    realloc_wrongly(release(new_block(size)), size, FREED);
}

MISUSE(free_after_realloc_to_nothing, 1, KEPT_MAX)
{
    char *block = new_block(size);
    CHECK(!realloc(hide(block), 0));
    free_wrongly(block, FREED);
}

MISUSE(second_byte, 1, GIB)
{
    free_wrongly(new_block(size) + 1, INTERIOR);
}

MISUSE(aligned_middle, 32, GIB)
{
    free_wrongly(new_block(size) + size / 32 * 16, INTERIOR);
}

MISUSE(realloc_of_the_last_byte, 2, GIB)
{
    realloc_wrongly(new_block(size) + size - 1, size, INTERIOR);
}

MISUSE(stack, 1, GIB)
{
    _Alignas(64) char on_stack[64] = "";
    new_block(size);
    free_wrongly(on_stack, FOREIGN);
}

MISUSE(static_data, 1, GIB)
{
    static _Alignas(64) char in_data[64];
    realloc_wrongly(in_data, size, FOREIGN);
}

MISUSE(unreadable_mapping, 1, GIB)
{
    new_block(size);
    void *mapping = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(mapping != MAP_FAILED);
    free_wrongly(mapping, FOREIGN);
}

MISUSE(overwritten_header, SMALL_MAX + 1, GIB)
{
    char *block = hide(new_block(size));
    memset(block - HEADER_SIZE / 2, 'x', HEADER_SIZE / 2);
    free_wrongly(block, HEADER);
}

static void overwrite_link_and_allocate(char *freed, size_t size)
{
    memset(freed, 'x', sizeof(void *));
    foretell(LINK, freed);
    for (int i = 0; i < 10000; i++)
        new_block(size);
}

MISUSE(overwritten_link, 1, SMALL_MAX)
{
    overwrite_link_and_allocate(release(new_block(size)), size);
}

MISUSE(overwritten_link_of_a_remote_free, 1, SMALL_MAX)
{
    overwrite_link_and_allocate(in_thread(release, new_block(size)), size);
}

/* A free large block ends with a link, which leads the next block back to its start. */
MISUSE(overwritten_link_of_a_large_block, SMALL_MAX + 1, MIB)
{
    char *block = new_block(size);
    char *next = new_block(size);
    for (int tries = 0; next != block + malloc_usable_size(block) + HEADER_SIZE; tries++) {
        CHECK(tries < 100);
        block = next;
        next = new_block(size);
    }
    free(block);
    char *link = (char *)hide(next) - HEADER_SIZE - sizeof(uint64_t);
    memset(link, 'x', sizeof(uint64_t));
    foretell(LINK, link);
    free(next);
}

/* Gives a live block the very bytes that it had at both ends while it was free. */
static void imitate_a_free_block(size_t size)
{
    if (size > KEPT_MAX || size >= 32 * MIB) /* such a block is unmapped when it is freed */
        return;
    char head[64];
    char tail[64];
    char *block = new_block(size);
    char *next = new_block(size);
    size_t usable = malloc_usable_size(block);
    size_t length = usable < sizeof head ? usable : sizeof head;
    char *stale = release(block);
    memcpy(head, stale, length);
    memcpy(tail, stale + usable - length, length);

    block = new_block(size);
    CHECK(malloc_usable_size(block) >= usable);
    memcpy(block, head, length);
    memcpy(block + usable - length, tail, length);
    free(next);
    free(realloc(block, size));
}

static void hold_any_byte(size_t size)
{
    for (int byte = 0; size <= 64 * KIB && byte < 256; byte++) {
        char *block = new_block(size);
        free(memset(block, byte, malloc_usable_size(block)));
    }
}

static void test_look_alike_data(void)
{
    for_each_size(imitate_a_free_block);
    for_each_size(hold_any_byte);
}

const struct scenario misuse_scenarios[] = {
    {"misuse/twice_at_once", test_twice_at_once},
    {"misuse/twice_after_other_frees", test_twice_after_other_frees},
    {"misuse/twice_aligned", test_twice_aligned},
    {"misuse/twice_there_then_here", test_twice_there_then_here},
    {"misuse/twice_here_then_there", test_twice_here_then_there},
    {"misuse/twice_there", test_twice_there},
    {"misuse/twice_after_its_thread_ended", test_twice_after_its_thread_ended},
    {"misuse/realloc_of_a_freed_block", test_realloc_of_a_freed_block},
    {"misuse/free_after_realloc_to_nothing", test_free_after_realloc_to_nothing},
    {"misuse/second_byte", test_second_byte},
    {"misuse/aligned_middle", test_aligned_middle},
    {"misuse/realloc_of_the_last_byte", test_realloc_of_the_last_byte},
    {"misuse/stack", test_stack},
    {"misuse/static_data", test_static_data},
    {"misuse/unreadable_mapping", test_unreadable_mapping},
    {"misuse/overwritten_header", test_overwritten_header},
    {"misuse/overwritten_link", test_overwritten_link},
    {"misuse/overwritten_link_of_a_remote_free", test_overwritten_link_of_a_remote_free},
    {"misuse/overwritten_link_of_a_large_block", test_overwritten_link_of_a_large_block},
    {"misuse/look_alike_data", test_look_alike_data},
    {NULL, NULL},
};
