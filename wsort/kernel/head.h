/* A head is the start of a string as one wide number, so that sorted neighbours, which share many
 * bytes, can be compared without a branch. */
#ifndef WSORT_HEAD_H
#define WSORT_HEAD_H

#include "base/word.h"

/* From the top, a head has so many bytes of its string, padded with zeros. Its last byte is 1 plus
 * the string's size, or LONG_HEAD if that is more. So only long heads can be equal for different
 * strings, and no head is all zeros or all ones. */
enum { HEAD_BYTES = 31, LONG_HEAD = HEAD_BYTES + 2 };

struct head {
    uint64_t limbs[4]; /* the lowest first */
};

static inline unsigned head_last_byte(const struct head *head)
{
    return head->limbs[0] & 0xff;
}

static inline bool heads_equal(const struct head *a, const struct head *b)
{
    return ((a->limbs[0] ^ b->limbs[0]) | (a->limbs[1] ^ b->limbs[1]) |
            (a->limbs[2] ^ b->limbs[2]) | (a->limbs[3] ^ b->limbs[3])) == 0;
}

/* Between equal heads, the lower of the two numbers comes first. */
static inline bool portable_head_wins(const struct head *a, uintptr_t a_number,
                                      const struct head *b, uintptr_t b_number)
{
    bool borrow = a_number < b_number;
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++)
        borrow = (a->limbs[i] < b->limbs[i]) | ((a->limbs[i] == b->limbs[i]) & borrow);
    return borrow;
}

#ifdef __x86_64__
/* Compilers make three times as many instructions of the same in C. */
#define SUBTRACT_HEADS(start, ...)                                                                 \
    uint64_t limb;                                                                                 \
    __asm__(                                                                                       \
        start                                                                                      \
        " %6, %1; movq %3, %1; sbbq %7, %1; movq %4, %1; sbbq %8, %1; movq %5, %1; sbbq %9, %1"    \
        : "=@ccc"(borrow), "=&r"(limb)                                                             \
        : "m"(a->limbs[0]), "m"(a->limbs[1]), "m"(a->limbs[2]), "m"(a->limbs[3]),                  \
          "m"(b->limbs[0]), "m"(b->limbs[1]), "m"(b->limbs[2]), "m"(b->limbs[3]), __VA_ARGS__)

static inline bool head_wins(const struct head *a, uintptr_t a_number, const struct head *b,
                             uintptr_t b_number)
{
    bool borrow;
    SUBTRACT_HEADS("cmpq %11, %10; movq %2, %1; sbbq", "r"(a_number), "r"(b_number));
    return borrow;
}

static inline bool head_precedes(const struct head *a, const struct head *b)
{
    bool borrow;
    SUBTRACT_HEADS("movq %2, %1; cmpq", "i"(0));
    return borrow;
}

/* For a condition that no processor could predict. In C, gcc would branch on it. */
#define MOVE_IF(condition, to, from)                                                               \
    __asm__("testb %1, %1; cmovnz %2, %0" : "+r"(to) : "q"((bool)(condition)), "r"(from) : "cc")
#else
#define head_wins portable_head_wins
#define head_precedes(a, b) portable_head_wins(a, 0, b, 0)
#define MOVE_IF(condition, to, from) ((to) = (condition) ? (from) : (to))
#endif

#endif
