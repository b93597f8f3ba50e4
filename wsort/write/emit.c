#include "write/emit.h"

#include "size.h"

static size_t pen_room(const struct pen *pen)
{
    return (size_t)(pen->end - pen->at);
}

/* A word of any size, across sheets if it must be. */
static bool put_word(struct pen *pen, struct word word)
{
    for (;;) {
        size_t size = size_min(word.size, pen_room(pen));
        memcpy(pen->at, word.text, size);
        pen->at += size;
        if (size == word.size)
            return true;
        word = (struct word){word.text + size, word.size - size};
        if (!pen_next_sheet(pen))
            return false;
    }
}

static bool put_copies(struct pen *pen, struct word word, uint64_t copies)
{
    while (copies > 0) {
        char *at = pen->at;
        for (; copies > 0 && word.size <= (size_t)(pen->end - at); copies--, at += word.size)
            word_copy(at, word);
        pen->at = at;
        if (copies > 0) {
            if (!put_word(pen, word))
                return false;
            copies--;
        }
    }
    return true;
}

/* The usual words: plain ones that fit the sheet. Returns the rank of the first that is not. */
static size_t put_plain(struct pen *pen, const struct sorter *shared, size_t rank)
{
    const struct sorter sorter = *shared; /* a copy stays in registers across the stores */
    char *at = pen->at;
    const char *end = pen->end;
    for (; rank < sorter.count; rank++) {
        size_t index = sorter_index(&sorter, rank);
        struct word word = sorter.words[index];
        if (index >= sorter.plain || word.size > (size_t)(end - at))
            break;
        word_copy(at, word);
        at += word.size;
    }
    pen->at = at;
    return rank;
}

bool emit_sorted(struct pen *pen, const struct sorter *sorter)
{
    for (size_t rank = 0; (rank = put_plain(pen, sorter, rank)) < sorter->count; rank++) {
        struct word word = sorter_word(sorter, rank);
        bool counted = sorter_index(sorter, rank) >= sorter->plain;
        if (!put_copies(pen, word, counted ? counted_copies(word.text) : 1))
            return false;
    }
    return true;
}

bool emit_uniform(struct pen *pen, const struct bucket *bucket)
{
    const struct block *any = bucket->chains[PLAIN].first;
    uint64_t copies = bucket->chains[PLAIN].words;
    for (const struct block *block = bucket->chains[COUNTED].first; block; block = block->next) {
        any = block;
        for (size_t at = 0; at < block->size; at += sizeof(struct counted))
            copies += counted_copies(block->text + at);
    }
    return !any || put_copies(pen, (struct word){any->text, strlen(any->text) + 1}, copies);
}
