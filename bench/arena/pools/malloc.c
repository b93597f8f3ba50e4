/* malloc and free. A pool is the head of a list that runs through its blocks. */
#include "workloads.h"

struct link {
    struct link *next;
};

static void pool_prepare_thread(bool shared)
{
    (void)shared;
}

static void *pool_create(void)
{
    struct link *head = malloc(sizeof *head);
    if (head)
        head->next = NULL;
    return head;
}

static void *pool_alloc(void *pool, size_t size)
{
    struct link *head = pool;
    struct link *block = malloc(size);
    if (block) {
        block->next = head->next;
        head->next = block;
    }
    return block;
}

static void *pool_reset(void *pool)
{
    struct link *head = pool;
    while (head->next) {
        struct link *block = head->next;
        head->next = block->next;
        free(block);
    }
    return pool;
}

static void pool_destroy(void *pool)
{
    free(pool_reset(pool));
}

int main(int argc, char **argv)
{
    return run_workload(argc, argv);
}
