/* mymalloc through its header and library. */
#define FILE_NAME "chosen.heap"
#include <textbook/mymalloc.h>

#include "support/scratch.h"

#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void enter_scratch(void)
{
    cr_assert_eq(chdir(scratch_folder()), 0);
}

TestSuite(mymalloc, .init = enter_scratch);

static void expect_list(const char *expected)
{
    char text[256] = "";
    const chunk_t *root = START_ADDRESS;
    const memory_block_t *before = NULL;
    for (const memory_block_t *at = root->free_space_list_entry_point; at; at = at->next) {
        cr_assert_eq(at->previous, before);
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s%td:%zu", before ? ", " : "",
                 (const char *)at - (const char *)root, at->size);
        before = at;
    }
    cr_expect_str_eq(text, expected);
}

static void worked_example(const char *without_a_and_c, const char *at_the_end)
{
    open_file();
    expect_list("24:4048");
    void *a = my_malloc(10);
    expect_list("72:4000");
    void *b = my_malloc(30);
    void *c = my_malloc(24);
    open_file();
    my_free(a);
    my_free(c);
    expect_list(without_a_and_c);
    my_free(b);
    expect_list(at_the_end);
}

Test(mymalloc, worked_example)
{
    worked_example("24:24, 144:3928", "24:4048");
}

Test(mymalloc, worked_example_without_merging)
{
    mymalloc_set_merging(0);
    worked_example("24:24, 144:24, 192:3880", "24:24, 72:48, 144:24, 192:3880");
}

Test(mymalloc, replaces_an_old_file_and_fills_it)
{
    scratch_write(FILE_NAME, (struct bytes)BYTES("old"));
    cr_assert_eq(chmod(FILE_NAME, 0644), 0);
    errno = 0;
    cr_expect_null(my_malloc(4033)); /* rounds up to 4056 */
    cr_expect_eq(errno, ENOMEM);
    cr_expect_null(my_malloc(SIZE_MAX - 3));
    void *all = my_malloc(4032);
    expect_list("");
    my_free(all);
    expect_list("24:4048");

    struct stat status;
    cr_assert_eq(stat(FILE_NAME, &status), 0);
    cr_expect_eq(status.st_mode & 0777, 0600);
    cr_expect_eq(status.st_size, 4096);
}

static void expect_refusal(void *pointer, const char *cause)
{
    char before[MYMALLOC_FILE_SIZE];
    memcpy(before, START_ADDRESS, sizeof before);
    my_free(pointer);
    cr_expect_arr_eq(START_ADDRESS, before, sizeof before);
    char line[128];
    cr_assert(fgets(line, sizeof line, cr_get_redirected_stderr()));
    cr_expect(strstr(line, cause), "%s", line);
}

Test(mymalloc, wrong_frees_change_nothing, .init = cr_redirect_stderr)
{
    memory_block_t *a = my_malloc(24);
    memory_block_t *b = my_malloc(24);
    memory_block_t on_stack[2] = {a[-1]};
    my_free(NULL);
    expect_refusal(&on_stack[1], "outside the pool");
    my_free(b);
    expect_refusal(b, "without the magic number");
    b[3] = a[-1];
    expect_refusal(&b[4], "no place in the list");
    a[-1].size = 48;
    expect_refusal(a, "no place in the list");
    a[-1].size = SIZE_MAX;
    expect_refusal(a, "no place in the list");
    a[-1] = on_stack[0];
    a[-1].previous = NULL;
    expect_refusal(a, "without the magic number");
}

static void *allocate_while_cancelled(void *unused)
{
    (void)unused;
    pthread_cancel(pthread_self());
    return my_malloc(10);
}

Test(mymalloc, a_thread_is_not_cancelled_with_the_lock_held)
{
    pthread_t thread;
    void *block = NULL;
    cr_assert_eq(pthread_create(&thread, NULL, allocate_while_cancelled, NULL), 0);
    cr_assert_eq(pthread_join(thread, &block), 0);
    cr_assert_neq(block, PTHREAD_CANCELED);
    my_free(block);
    expect_list("24:4048");
}
