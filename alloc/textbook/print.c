#include "print.h"

#include "header.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A printf from the stack straight to the descriptor. It keeps errno, and cannot be cancelled. */
__attribute__((format(printf, 2, 3))) static void say(int fd, const char *format, ...)
{
    int saved = errno;
    char text[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    for (const char *rest = text; *rest;) {
        ssize_t count = write(fd, rest, strlen(rest));
        if (count < 0 && errno != EINTR)
            break;
        rest += count > 0 ? count : 0;
    }
    pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved;
}

/* Returns with the lock held. False if there is no pool. */
static bool begin(struct textbook *heap)
{
    fflush(stdout);
    textbook_lock(heap);
    return textbook_ready(heap);
}

void textbook_print_list(struct textbook *heap)
{
    const char *at = begin(heap) ? link_load(heap, heap->head) : NULL;
    say(STDOUT_FILENO, "free list: %s", at ? "" : "empty");
    const char *landmark = NULL; /* moves on at each power of two, so a loop soon meets it */
    for (size_t count = 0; at; at = block_next(heap, at), count++) {
        const char *comma = count > 0 ? ", " : "";
        if (at == landmark) {
            say(STDOUT_FILENO, ", and back to %td: the list loops", at - heap->pool);
            break;
        }
        if ((count & (count + 1)) == 0)
            landmark = at;
        if (!block_is_inside(heap, (uintptr_t)at)) {
            say(STDOUT_FILENO, "%s%p is outside the pool", comma, (const void *)at);
            break;
        }
        say(STDOUT_FILENO, "%s%td:%zu", comma, at - heap->pool, block_size(heap, at));
    }
    say(STDOUT_FILENO, "\n");
    textbook_unlock(heap);
}

static void describe(const struct textbook *heap, const char *block)
{
    say(STDOUT_FILENO, "%td:%zu %s at %p, next %p\n", block - heap->pool, block_size(heap, block),
        block_is_used(heap, block) ? "used" : "free", (const void *)block,
        (void *)block_next(heap, block));
}

void textbook_print_block(struct textbook *heap, const void *block)
{
    if (begin(heap) && block_is_inside(heap, (uintptr_t)block))
        describe(heap, block);
    else
        say(STDOUT_FILENO, "no block at %p\n", block);
    textbook_unlock(heap);
}

void textbook_print_blocks(struct textbook *heap)
{
    char *at = begin(heap) ? block_lowest(heap) : NULL;
    for (; at && block_is_inside(heap, (uintptr_t)at); at = block_above(heap, at)) {
        describe(heap, at);
        if (!block_ends_inside(heap, at)) {
            say(STDOUT_FILENO, "that size leads out of the pool\n");
            break;
        }
    }
    textbook_unlock(heap);
}

void textbook_complain(const struct textbook *heap, const char *refusal, const void *pointer)
{
    if (!refusal)
        return;
    say(STDERR_FILENO, "%s: %s: %p\n", heap->rules->name, refusal, pointer);
    if (!heap->rules->forgiving)
        abort();
}
