#include "scenario.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

static size_t size_under_test;

void fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: failed: ", file, line);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    if (size_under_test != 0)
        fprintf(stderr, " (size %zu)", size_under_test);
    fputc('\n', stderr);
    _exit(1);
}

void check_below(const char *file, int line, const char *what, size_t value, size_t bound)
{
    if (value >= bound)
        fail_at(file, line, "%s is %zu, not below %zu", what, value, bound);
}

void for_each_size(void (*test)(size_t size))
{
    static const size_t sizes[] = {
        1,        8,       16,        17,      24,          48,      128,      129,
        1000,     1 * KIB, 4 * KIB,   8 * KIB, 8193,        20000,   32 * KIB, 32 * KIB + 1,
        64 * KIB, 100000,  256 * KIB, 1 * MIB, 2 * MIB + 1, 5 * MIB, 25 * MIB, 64 * MIB,
    };
    for (size_t i = 0; i < COUNT(sizes); i++) {
        size_under_test = sizes[i];
        test(sizes[i]);
    }
    size_under_test = 0;
}

size_t hide_size(size_t size)
{
    volatile size_t hidden = size;
    return hidden;
}

void *hide(void *pointer)
{
    void *volatile hidden = pointer;
    return hidden;
}

char *new_block(size_t size)
{
    char *block = malloc(size);
    if (!block)
        FAIL("no block of %zu bytes", size);
    return block;
}

char *new_filled(size_t size)
{
    return memset(new_block(size), 'x', size);
}

bool is_all(const void *block, size_t size, int byte)
{
    const unsigned char *bytes = block;
    return size == 0 || (bytes[0] == byte && memcmp(bytes, bytes + 1, size - 1) == 0);
}

void churn(void)
{
    static const size_t sizes[] = {8, 40, 40, 200, 1000, 5000, 20000, 100000};
    char *blocks[COUNT(sizes)];
    for (size_t i = 0; i < COUNT(sizes); i++)
        blocks[i] = memset(new_block(sizes[i]), (int)i, sizes[i]);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        CHECK(is_all(blocks[i], sizes[i], (int)i));
        free(blocks[i]);
    }
}

pthread_t start_thread(void *(*body)(void *), void *argument)
{
    pthread_attr_t small_stack;
    pthread_t thread;
    pthread_attr_init(&small_stack);
    CHECK(pthread_attr_setstacksize(&small_stack, 256 * KIB) == 0);
    CHECK(pthread_create(&thread, &small_stack, body, argument) == 0);
    pthread_attr_destroy(&small_stack);
    return thread;
}

void *join_thread(pthread_t thread)
{
    void *result = NULL;
    CHECK(pthread_join(thread, &result) == 0);
    return result;
}

void *in_thread(void *(*body)(void *), void *argument)
{
    return join_thread(start_thread(body, argument));
}

int wait_for(pid_t child)
{
    int status = 0;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    return status;
}

size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* Without stdio, which would allocate. */
size_t process_status(const char *field)
{
    char text[8 * KIB] = "";
    int fd = open("/proc/self/status", O_RDONLY);
    CHECK(fd >= 0 && read(fd, text, sizeof text - 1) > 0);
    close(fd);
    const char *line = strstr(text, field);
    CHECK(line);
    return strtoul(line + strlen(field), NULL, 10);
}

size_t page_faults(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return (size_t)usage.ru_minflt;
}

size_t resident(void)
{
    return process_status("VmRSS:") * KIB;
}
