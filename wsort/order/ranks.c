#include "order/ranks.h"

#include "order/collation.h"

/* A few times the usual number of splitters. */
enum { RANK_SLOTS = 4096 };

struct equal_weights {
    struct equal_weights *next;
    const struct sort_key *key;
    struct word weights;
    struct word *fields;
    size_t count;
};

static struct equal_weights **find_link(const struct ranks *ranks, const struct sort_key *key,
                                        struct word weights)
{
    struct equal_weights **link = &ranks->slots[ranks_hash(weights) % RANK_SLOTS];
    while (*link && ((*link)->key != key || !words_equal((*link)->weights, weights)))
        link = &(*link)->next;
    return link;
}

static size_t search(const struct equal_weights *among, struct buffer scratch[2],
                     const struct order *order, struct word field)
{
    size_t low = 0;
    for (size_t high = among->count; low < high;) {
        size_t middle = (low + high) / 2;
        int difference = collation_compare(scratch, order, among->key,
                                           word_field(among->fields[middle]), word_field(field));
        if (difference == 0)
            return 2 * middle + 2;
        if (difference < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return 2 * low + 1;
}

/* Running text has a few thousand spellings of its most frequent words. */
enum { CACHE_BITS = 12 };

struct rank_cache {
    struct cached_rank {
        const struct equal_weights *among;
        uint64_t text[2];
        uint32_t size, rank;
    } slots[1 << CACHE_BITS];
};

struct rank_cache *rank_cache_new(struct job *job)
{
    return job_calloc(job, 1, sizeof(struct rank_cache));
}

size_t ranks_find(const struct ranks *ranks, struct rank_cache *cache, struct buffer scratch[2],
                  const struct order *order, const struct sort_key *key, struct word weights,
                  struct word field)
{
    const struct equal_weights *among = *find_link(ranks, key, weights);
    if (!among)
        return 1;
    if (!cache || field.size > sizeof cache->slots->text)
        return search(among, scratch, order, field);
    uint64_t head = load_padded(field.text, field.size);
    uint64_t tail = load_padded(field.text + 8, field.size - size_min(field.size, 8));
    struct cached_rank *slot =
        &cache->slots[(head + 3 * tail) * 0x9e3779b97f4a7c15 >> (64 - CACHE_BITS)];
    if (slot->among != among || slot->text[0] != head || slot->text[1] != tail ||
        slot->size != field.size)
        *slot = (struct cached_rank){among,
                                     {head, tail},
                                     (uint32_t)field.size,
                                     (uint32_t)search(among, scratch, order, field)};
    return slot->rank;
}

bool ranks_add_part(struct job *job, struct ranks *ranks, struct word part)
{
    enum { FILTER_BYTES = (1 << RANKS_HASH_BITS) / 8 };
    if (!ranks->filter) {
        if (!(ranks->filter = job_calloc(job, 1, FILTER_BYTES + RANK_SLOTS * sizeof(void *))))
            return false;
        ranks->slots = (struct equal_weights **)((char *)ranks->filter + FILTER_BYTES);
    }
    size_t hash = ranks_hash(part);
    ranks->filter[hash / 64] |= (uint64_t)1 << hash % 64;
    return true;
}

static const char *duplicate(struct job *job, struct word word)
{
    char *copy = job_malloc(job, word.size + SLACK);
    return copy ? memcpy(copy, word.text, word.size) : NULL;
}

bool ranks_add_field(struct job *job, struct ranks *ranks, const struct sort_key *key,
                     struct word weights, struct word field, size_t rank)
{
    if (!ranks_add_part(job, ranks, weights))
        return false;
    struct equal_weights **link = find_link(ranks, key, weights);
    if (!*link) {
        if (!(weights.text = duplicate(job, weights)) || !(*link = job_malloc(job, sizeof **link)))
            return false;
        **link = (struct equal_weights){.key = key, .weights = weights};
    }
    struct equal_weights *own = *link;
    const char *copy = duplicate(job, field);
    struct word *fields = job_realloc(job, own->fields, (own->count + 1) * sizeof *fields);
    if (!copy || !fields)
        return false;
    size_t place = rank / 2;
    memmove(fields + place + 1, fields + place, (own->count++ - place) * sizeof *fields);
    fields[place] = (struct word){copy, field.size};
    own->fields = fields;
    return true;
}

void ranks_free(struct job *job, struct ranks *ranks)
{
    for (size_t slot = 0; ranks->slots && slot < RANK_SLOTS; slot++) {
        for (struct equal_weights *next, *own = ranks->slots[slot]; own; own = next) {
            next = own->next;
            for (size_t i = 0; i < own->count; i++)
                job_free(job, (char *)own->fields[i].text);
            job_free(job, own->fields);
            job_free(job, (char *)own->weights.text);
            job_free(job, own);
        }
    }
    job_free(job, ranks->filter);
    *ranks = (struct ranks){0};
}
