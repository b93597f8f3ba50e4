#include "type.h"

#include <string.h>

enum { WORD = -1, HEADER = -2 };

static const struct {
    const char *word;
    int base;
    int size; /* 0 if the word does not tell */
} type_words[] = {
    {"const", BASE_UNKNOWN, 0},
    {"volatile", BASE_UNKNOWN, 0},
    {"static", BASE_UNKNOWN, 0},
    {"struct", BASE_OTHER, 0},
    {"void", BASE_OTHER, 0},
    {"signed", BASE_SIGNED, 0},
    {"unsigned", BASE_UNSIGNED, 0},
    {"int", BASE_SIGNED, 0},
    {"char", BASE_SIGNED, 1},
    {"short", BASE_SIGNED, 2},
    {"long", BASE_SIGNED, WORD},
    {"float", BASE_OTHER, 4},
    {"double", BASE_OTHER, 8},
    {"size_t", BASE_UNSIGNED, WORD},
    {"ssize_t", BASE_SIGNED, WORD},
    {"uintptr_t", BASE_UNSIGNED, WORD},
    {"int8_t", BASE_SIGNED, 1},
    {"uint8_t", BASE_UNSIGNED, 1},
    {"int16_t", BASE_SIGNED, 2},
    {"uint16_t", BASE_UNSIGNED, 2},
    {"int32_t", BASE_SIGNED, 4},
    {"uint32_t", BASE_UNSIGNED, 4},
    {"int64_t", BASE_SIGNED, 8},
    {"uint64_t", BASE_UNSIGNED, 8},
    {"mblock", BASE_OTHER, HEADER},
    {"MemBlock", BASE_OTHER, HEADER},
    {"memory_block", BASE_OTHER, HEADER},
    {"memory_block_t", BASE_OTHER, HEADER},
};

static void add_size(struct type *type, int size, struct machine machine)
{
    if (size == HEADER)
        type->base_size = machine.header;
    else if (type->base_size == 0)
        type->base_size = size == WORD ? machine.word : (size_t)size;
    else if (size != 0) /* long long; the size of long double differs from machine to machine */
        type->base_size = type->base == BASE_OTHER ? 0 : 8;
}

bool type_add_word(struct type *type, const char *word, struct machine machine)
{
    for (size_t i = 0; i < sizeof type_words / sizeof *type_words; i++) {
        if (strcmp(word, type_words[i].word) != 0)
            continue;
        if (type_words[i].base > (int)type->base) /* "unsigned" outranks "int" */
            type->base = type_words[i].base;
        add_size(type, type_words[i].size, machine);
        return true;
    }
    return false;
}

static bool is_integer(struct type type)
{
    return type.stars == 0 && (type.base == BASE_SIGNED || type.base == BASE_UNSIGNED);
}

/* An integer whose words give no size is an int. */
static size_t base_size(struct type type)
{
    return is_integer(type) && type.base_size == 0 ? sizeof(int32_t) : type.base_size;
}

size_t type_size(struct type type, struct machine machine)
{
    return type.stars > 0 ? machine.word : base_size(type);
}

bool type_holds(struct type type, struct number number)
{
    if (!is_integer(type))
        return false;
    uint64_t most = UINT64_MAX >> (64 - 8 * base_size(type));
    if (type.base == BASE_UNSIGNED)
        return !number.negative && number.magnitude <= most;
    return number.magnitude <= most / 2 + number.negative;
}
