/* fbt through its header and library, in a pool of this program's own. */
#define MEM_POOL_SIZE 256
#include <textbook/fbt.h>

#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>

static void expect_used(void *pointer, size_t offset, size_t size)
{
    cr_assert_eq(pointer, memPool + offset + sizeof(struct MemBlock));
    const struct MemBlock *block = (struct MemBlock *)pointer - 1;
    cr_expect_eq(block->size, size);
    cr_expect_eq((uintptr_t)block->next, 0xdeaddead);
}

Test(fbt, worked_example)
{
    void *a = fbtMalloc(40);
    void *b = fbtMalloc(140);
    expect_used(a, 0, 56);
    expect_used(b, 56, 200);
    cr_expect_null(freeMem);
    cr_expect_null(fbtMalloc(1));
    fbtFree(a);
    fbtFree(b);
    fbtFree(NULL);
    cr_expect_eq((char *)freeMem, memPool + 56);
    cr_expect_eq((char *)freeMem->next, memPool);
    errno = 0;
    cr_expect_null(fbtMalloc(200));
    cr_expect_eq(errno, ENOMEM);
    fbtDefragHeap();
    expect_used(fbtMalloc(200), 0, 256);
}

Test(fbt, fits_and_splits_at_the_very_limits)
{
    cr_expect_null(fbtMalloc(240));
    cr_expect_null(fbtMalloc(SIZE_MAX));
    expect_used(fbtMalloc(239), 0, 256);
    initHeap();
    expect_used(fbtMalloc(192), 0, 256);
    initHeap();
    expect_used(fbtMalloc(191), 0, 207);
    cr_expect_eq(freeMem->size, 49);
}

Test(fbt, prints_its_blocks, .init = cr_redirect_stdout)
{
    void *a = fbtMalloc(5);
    printf("first\n");
    printHeap();
    printAllocatedBlock(a);
    printBlock(freeMem);
    printBlock(NULL);

    char used[64];
    char rest[64];
    char all[320];
    snprintf(used, sizeof used, "0:21 used at %p, next 0xdeaddead\n", (void *)memPool);
    snprintf(rest, sizeof rest, "21:235 free at %p, next (nil)\n", (void *)(memPool + 21));
    snprintf(all, sizeof all, "first\n%s%s%s%sno block at (nil)\n", used, rest, used, rest);
    cr_expect_stdout_eq_str(all);
}

Test(fbt, a_second_free_aborts, .init = cr_redirect_stderr, .signal = SIGABRT)
{
    void *a = fbtMalloc(5);
    fbtFree(a);
    fbtFree(a);
}

Test(fbt, a_pointer_into_a_block_aborts, .init = cr_redirect_stderr, .signal = SIGABRT)
{
    fbtFree((char *)fbtMalloc(50) + 20);
}

static void *print_while_cancelled(void *result)
{
    pthread_cancel(pthread_self());
    printHeap();
    return result;
}

Test(fbt, a_thread_is_not_cancelled_with_the_lock_held, .init = cr_redirect_stdout)
{
    pthread_t thread;
    void *result = NULL;
    cr_assert_eq(pthread_create(&thread, NULL, print_while_cancelled, NULL), 0);
    cr_assert_eq(pthread_join(thread, &result), 0);
    cr_assert_neq(result, PTHREAD_CANCELED);
    expect_used(fbtMalloc(40), 0, 56);
}
