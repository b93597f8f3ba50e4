#include "order/ranks.h"

#include "order/collation.h"

/* A few times the usual number of splitters. */
enum { RANK_SLOTS = 4096 };

struct equal_weights {
    struct equal_weights *next;
    const struct sort_key *key;
    struct word weights;
    struct field *fields;
    size_t count;
};

static struct equal_weights **find_link(const struct ranks *ranks, const struct sort_key *key,
                                        struct word weights)
{
    uint64_t hash = 0;
    for (size_t at = 0; at < weights.size; at += 8)
        hash = (hash + load_padded(weights.text + at, weights.size - at)) * 0x9e3779b97f4a7c15;
    struct equal_weights **link = &ranks->slots[(hash >> 32) * RANK_SLOTS >> 32];
    while (*link && ((*link)->key != key || !words_equal((*link)->weights, weights)))
        link = &(*link)->next;
    return link;
}

/* Up to this many fields are first searched for the very same bytes, which spares strcoll. */
enum { FEW_FIELDS = 8 };

size_t ranks_find(const struct ranks *ranks, struct buffer scratch[2], const struct order *order,
                  const struct sort_key *key, struct word weights, struct word record)
{
    const struct equal_weights *found = ranks->slots ? *find_link(ranks, key, weights) : NULL;
    if (!found)
        return 0;
    struct field field = field_find(order, key, record);
    for (size_t i = 0; found->count <= FEW_FIELDS && i < found->count; i++)
        if (words_equal(field_word(found->fields[i]), field_word(field)))
            return 2 * i + 2;
    size_t low = 0;
    for (size_t high = found->count; low < high;) {
        size_t middle = (low + high) / 2;
        int difference = collation_compare(scratch, order, key, found->fields[middle], field);
        if (difference == 0)
            return 2 * middle + 2;
        if (difference < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return 2 * low + 1;
}

static const char *duplicate(struct job *job, struct word word)
{
    char *copy = job_malloc(job, word.size + SLACK);
    return copy ? memcpy(copy, word.text, word.size) : NULL;
}

bool ranks_add(struct job *job, struct ranks *ranks, const struct sort_key *key,
               struct word weights, struct field field, size_t rank)
{
    if (!ranks->slots && !(ranks->slots = job_calloc(job, RANK_SLOTS, sizeof(void *))))
        return false;
    struct equal_weights **link = find_link(ranks, key, weights);
    if (!*link) {
        if (!(weights.text = duplicate(job, weights)) || !(*link = job_malloc(job, sizeof **link)))
            return false;
        **link = (struct equal_weights){.key = key, .weights = weights};
    }
    struct equal_weights *own = *link;
    const char *copy = duplicate(job, field_word(field));
    struct field *fields = job_realloc(job, own->fields, (own->count + 1) * sizeof *fields);
    if (!copy || !fields)
        return false;
    size_t place = rank / 2;
    memmove(fields + place + 1, fields + place, (own->count++ - place) * sizeof *fields);
    fields[place] = (struct field){copy, copy + field_size(field)};
    own->fields = fields;
    return true;
}

void ranks_free(struct job *job, struct ranks *ranks)
{
    for (size_t slot = 0; ranks->slots && slot < RANK_SLOTS; slot++) {
        for (struct equal_weights *next, *own = ranks->slots[slot]; own; own = next) {
            next = own->next;
            for (size_t i = 0; i < own->count; i++)
                job_free(job, (char *)own->fields[i].start);
            job_free(job, own->fields);
            job_free(job, (char *)own->weights.text);
            job_free(job, own);
        }
    }
    job_free(job, ranks->slots);
    ranks->slots = NULL;
}
