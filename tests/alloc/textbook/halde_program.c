/* Linked with each halde heap by halde_test.sh. The argument names a scenario. */
#include <textbook/halde.h>

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef NDEBUG
#error "the scenarios are made of assertions"
#endif

/* Hides wrong arguments from the compiler, which would warn of them. */
static void *volatile hidden;
static volatile size_t huge = SIZE_MAX;

static void slides(void)
{
    void *a = malloc(128);
    void *b = malloc(524288);
    void *c = malloc(1024);
    free(b);
    void *d = malloc(10);
    assert(a && c && d);
    printList();
}

static void header(void)
{
    char *before = sbrk(0);
    hidden = malloc(5);
    size_t words[2];
    memcpy(words, (char *)hidden - sizeof words, sizeof words);
    ptrdiff_t grown = (char *)sbrk(0) - before;
    printf("%zx %zx, break +%td\n", words[0], words[1], grown);
}

static void expect_no_room(const void *result)
{
    assert(!result && errno == ENOMEM);
    errno = 0;
}

static void manual(void)
{
    char *text = strdup("some text");
    expect_no_room(malloc(HALDE_POOL_SIZE));
    expect_no_room(malloc(huge));
    expect_no_room(calloc(huge / 2 + 2, 2));
    hidden = text;
    expect_no_room(realloc(hidden, huge));

    char *moved = realloc(hidden, 4);
    assert(moved != hidden && memcmp(moved, "some", 4) == 0);
    const char *zeros = calloc(2, 5);
    assert(zeros == hidden && memcmp(zeros, (char[10]){0}, 10) == 0);
    moved = realloc(moved, 0);
    assert(!moved);

    void *empty[] = {malloc(0), realloc(NULL, 0)};
    assert(empty[0] && empty[1] && empty[0] != empty[1]);
    errno = EDOM;
    free(empty[0]);
    free(NULL);
    assert(errno == EDOM);
}

static void full(void)
{
    hidden = malloc(HALDE_POOL_SIZE - 2 * sizeof(size_t));
    expect_no_room(malloc(0));
    printList();
}

static void free_twice(void)
{
    hidden = malloc(5);
    free(hidden);
    free(hidden);
}

static void realloc_freed(void)
{
    hidden = malloc(5);
    free(hidden);
    hidden = realloc(hidden, 5);
}

static void free_foreign(void)
{
    hidden = malloc(5);
    hidden = (void *)1;
    free(hidden);
}

/* Frees two blocks, and points the last link at the first block or out of the pool. */
static void print_damaged(bool loops)
{
    char *first = malloc(16);
    hidden = malloc(16);
    free(hidden);
    char *header = (char *)hidden - 2 * sizeof(size_t);
    size_t words[2];
    memcpy(words, header, sizeof words);
    hidden = first;
    free(hidden);
    words[words[0] == 16] = loops ? (uintptr_t)hidden - sizeof words : 1;
    memcpy(header, words, sizeof words);
    printList();
}

static void list_loops(void)
{
    print_damaged(true);
}

static void list_strays(void)
{
    print_damaged(false);
}

static void allocate_in_handler(void)
{
    free(malloc(32));
}

/* Ahead of the heap's own constructor, as a shared library's is. */
__attribute__((constructor(101))) static void register_handlers(void)
{
    pthread_atfork(allocate_in_handler, allocate_in_handler, allocate_in_handler);
}

static atomic_int done;

static void *churn(void *unused)
{
    while (!done)
        free(malloc(32));
    return unused;
}

static void forks(void)
{
    alarm(60);
    pthread_t thread;
    int error = pthread_create(&thread, NULL, churn, NULL);
    assert(!error);
    for (int i = 0; i < 30; i++) {
        if (fork() == 0) {
            alarm(60);
            _exit(malloc(32) == NULL);
        }
        int status = -1;
        wait(&status);
        assert(status == 0);
    }
    done = 1;
    pthread_join(thread, NULL);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {
        {"slides", slides},         {"header", header},
        {"manual", manual},         {"full", full},
        {"free-twice", free_twice}, {"realloc-freed", realloc_freed},
        {"foreign", free_foreign},  {"forks", forks},
        {"loops", list_loops},      {"strays", list_strays},
    };
    for (size_t i = 0; argc == 2 && i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            scenarios[i].run();
            return EXIT_SUCCESS;
        }
    }
    return EXIT_FAILURE;
}
