/* The C library's names, over whichever halde heap is linked. */
#include "halde.h"

#include "print.h"

__attribute__((weak)) struct mblock *halde_fsp;

void *malloc(size_t size)
{
    return textbook_malloc(&textbook_halde, size);
}

void *calloc(size_t nmemb, size_t size)
{
    return textbook_calloc(&textbook_halde, nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    const char *refusal;
    void *moved = textbook_realloc(&textbook_halde, ptr, size, &refusal);
    textbook_complain(&textbook_halde, refusal, ptr);
    return moved;
}

void free(void *ptr)
{
    const char *refusal;
    textbook_free(&textbook_halde, ptr, &refusal);
    textbook_complain(&textbook_halde, refusal, ptr);
}

void printList(void)
{
    textbook_print_list(&textbook_halde);
}

static void before_fork(void)
{
    textbook_lock(&textbook_halde);
    textbook_halde.forker = pthread_self();
}

static void after_fork(void)
{
    textbook_halde.forker = (pthread_t)0;
    textbook_unlock(&textbook_halde);
}

/* Or a child could inherit the lock from a thread that it does not have. */
__attribute__((constructor)) static void hold_lock_across_fork(void)
{
    pthread_atfork(before_fork, after_fork, after_fork);
}
