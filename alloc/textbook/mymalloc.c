/* mymalloc's file and names. */

/* With this the header defines mymalloc_file_name, for the programs that choose none. */
#ifndef FILE_NAME
#define FILE_NAME MYMALLOC_DEFAULT_FILE_NAME
#endif
#include <textbook/mymalloc.h>

#include "print.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Lets go of the lock, for an exit handler may still call my_free. */
static _Noreturn void fail(struct textbook *heap, const char *action, int error)
{
    textbook_unlock(heap);
    fprintf(stderr, "mymalloc: cannot %s %s: %s\n", action, mymalloc_file_name,
            error ? strerror(error) : "START_ADDRESS is in use");
    exit(EXIT_FAILURE);
}

/* An earlier run's file is replaced, not emptied: that run may still have it mapped. */
static int create_file(struct textbook *heap)
{
    struct stat old;
    if (lstat(mymalloc_file_name, &old) == 0 && S_ISREG(old.st_mode))
        unlink(mymalloc_file_name);
    int file = open(mymalloc_file_name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        fail(heap, "create", errno);
    int error = posix_fallocate(file, 0, MYMALLOC_FILE_SIZE);
    if (error)
        fail(heap, "size", error);
    return file;
}

static void open_pool(struct textbook *heap)
{
    int cancel_state; /* or the thread could end in open, with the lock held */
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    int file = create_file(heap);
    pthread_setcancelstate(cancel_state, &cancel_state);
    /* Without MAP_FIXED the kernel takes the address if it is vacant, and else picks another. */
    chunk_t *root =
        mmap(START_ADDRESS, MYMALLOC_FILE_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (root == MAP_FAILED)
        fail(heap, "map", errno);
    if (root != START_ADDRESS)
        fail(heap, "map", 0);
    root->file = file;
    root->size = MYMALLOC_FILE_SIZE;
    textbook_format(heap, root, root->size, &root->free_space_list_entry_point);
}

static struct textbook mymalloc = {
    .rules = &textbook_rules[MYMALLOC],
    .open = open_pool,
    .lock = PTHREAD_MUTEX_INITIALIZER,
};

void open_file(void)
{
    textbook_lock(&mymalloc);
    textbook_ready(&mymalloc);
    textbook_unlock(&mymalloc);
}

void *my_malloc(size_t size)
{
    return textbook_malloc(&mymalloc, size);
}

void my_free(void *ptr)
{
    const char *refusal;
    textbook_free(&mymalloc, ptr, &refusal);
    textbook_complain(&mymalloc, refusal, ptr);
}

void mymalloc_set_merging(int on)
{
    textbook_lock(&mymalloc);
    mymalloc.merge = on ? MERGE_ON : MERGE_OFF;
    textbook_unlock(&mymalloc);
}
