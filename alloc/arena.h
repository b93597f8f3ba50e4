#ifndef ALLOC_ARENA_H
#define ALLOC_ARENA_H
#include "alloc.h"
#include "core.h"
struct alloc_arena {
    struct core core;
};
#endif
