/* mymalloc: a heap in a mapped file, with a sorted, doubly linked list. Link libmymalloc.a. */
#ifndef TEXTBOOK_MYMALLOC_H
#define TEXTBOOK_MYMALLOC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MYMALLOC_FILE_SIZE 4096
#define MYMALLOC_DEFAULT_FILE_NAME "mymalloc.heap"

/* Each address lies above where a program's break may start, and below the sanitizers' shadows. */
#if UINTPTR_MAX > 0xffffffff
#define START_ADDRESS ((void *)0x50000000)
#define MYMALLOC_MAGIC 0xC0CAC01AADD511FE
#else
#define START_ADDRESS ((void *)0x10000000)
#define MYMALLOC_MAGIC 0xADD511FE
#endif

/* A program that is compiled with -DFILE_NAME='"my.heap"' overrides the library's choice. */
#ifdef FILE_NAME
__attribute__((weak)) const char *mymalloc_file_name = FILE_NAME;
#else
#define FILE_NAME MYMALLOC_DEFAULT_FILE_NAME
#endif

/* Stands before every block. In a used block both links hold the magic number. */
typedef struct memory_block {
    size_t size; /* without the header */
    struct memory_block *next;
    struct memory_block *previous;
} memory_block_t;

/* The root, at START_ADDRESS. The first block follows it. */
typedef struct chunk {
    int file;    /* the descriptor */
    size_t size; /* of the whole file */
    memory_block_t *free_space_list_entry_point;
} chunk_t;

/* Creates and maps the file, unless that is done. On failure: a message, and exit status 1. */
void open_file(void);

void *my_malloc(size_t size); /* calls open_file; NULL and ENOMEM without room */
void my_free(void *ptr);      /* does nothing with NULL; a wrong free only prints a message */

/* Whether later frees merge a block with its free neighbours. At the start they do. */
void mymalloc_set_merging(int on);

#ifdef __cplusplus
}
#endif

#endif
