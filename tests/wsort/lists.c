#include "lists.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

const struct shape shapes[] = {
    {"words", BYTES("abcdefghijklmnopqrstuvwxyzABCZ_\xc3\xa4"), 9, 5000, 6, 0},
    {"running text", BYTES("etaoinETA,"), 7, 300, 1, 10},
    {"low and high bytes", BYTES("\0\1\2\t\v\xfe\xff"), 20, 3, 9, 0},
    {"only 0xff", BYTES("\xff"), 0, 1, 103, 0},
    {"long prefixes", BYTES("/ab"), 95, 4, 8, 0},
    {"one long word, mostly", BYTES("xyz"), 40, 1, 12, 90},
    {"one word", BYTES("w"), 5, 1, 0, 100},
    {"tiny and empty", BYTES("aAb"), 0, 1, 2, 0},
    {"long lines", BYTES("ab"), 700, 2, 9, 20},
    {"lines longer than a chunk", BYTES("aB"), 300000, 2, 3, 30},
};
const size_t shape_count = sizeof shapes / sizeof *shapes;

static char *fill(struct rng *rng, struct bytes alphabet, char *at, size_t size)
{
    for (size_t i = 0; i < size; i++)
        at[i] = alphabet.data[rng_below(rng, alphabet.size)];
    return at + size;
}

struct bytes make_list(struct rng *rng, const struct shape *shape, size_t size)
{
    char *prefixes = malloc(shape->prefixes * shape->prefix + 1);
    char *text = malloc(size + shape->prefix + shape->tail + 2);
    cr_assert(prefixes && text);
    fill(rng, shape->alphabet, prefixes, shape->prefixes * shape->prefix);
    char *at = text;
    while (at < text + size) {
        bool hot = rng_below(rng, 100) < shape->hot_share;
        size_t chosen = hot ? 0 : rng_below(rng, shape->prefixes);
        size_t taken = hot || rng_below(rng, 2) ? shape->prefix : rng_below(rng, shape->prefix + 1);
        at = mempcpy(at, prefixes + chosen * shape->prefix, taken);
        at = fill(rng, shape->alphabet, at, hot ? 0 : rng_below(rng, shape->tail + 1));
        *at++ = '\n';
    }
    free(prefixes);
    return (struct bytes){text, (size_t)(at - text) - (at > text && rng_below(rng, 2))};
}
