/* Run by file_test.sh: mymalloc's worked example up to a stage, or one way to go wrong. */
#include <textbook/mymalloc.h>

#include <string.h>
#include <sys/mman.h>

int main(int argc, char **argv)
{
    const char *stage = argc > 1 ? argv[1] : "";
    if (strcmp(stage, "early") == 0) {
        my_free(argv);
        return 0;
    }
    if (strcmp(stage, "occupied") == 0 &&
        mmap(START_ADDRESS, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != START_ADDRESS)
        return 3;

    mymalloc_set_merging(strcmp(stage, "no-merge") != 0);
    void *a = my_malloc(10);
    void *b = my_malloc(30);
    void *c = my_malloc(24);
    if (strcmp(stage, "no-free") != 0) {
        my_free(a);
        my_free(c);
        my_free(b);
    }
    return 0;
}
