/* A textbook heap: the engine and the rules of its library, on a pool of the size asked for. */
#include "driver.h"

#include "fail.h"
#include "header.h"

#include <stdio.h>
#include <stdlib.h>

const char *const fit_names[] = {[FIT_FIRST] = "first", [FIT_BEST] = "best", [FIT_WORST] = "worst"};

static struct textbook heap = {.lock = PTHREAD_MUTEX_INITIALIZER};
static char *head;
static size_t word;
static size_t fields_shown;

static struct outcome perform(const struct step *step, bool stale)
{
    (void)stale; /* the engine returns its refusal, and leaves the abort to the library */
    static char message[128];
    const char *refusal = NULL;
    void *pointer = NULL;
    switch (step->verb) {
    case VERB_MALLOC:
        pointer = textbook_malloc(&heap, step->size);
        break;
    case VERB_CALLOC:
        pointer = textbook_calloc(&heap, step->count, step->size);
        break;
    case VERB_REALLOC:
        pointer = textbook_realloc(&heap, step->operand->pointer, step->size, &refusal);
        break;
    case VERB_FREE:
        textbook_free(&heap, step->operand->pointer, &refusal);
        break;
    case VERB_DEFRAG:
        textbook_defrag(&heap);
        break;
    }
    if (!refusal)
        return (struct outcome){.pointer = pointer};
    snprintf(message, sizeof message, "%s: %s", heap.rules->name, refusal);
    return (struct outcome){.refusal = message};
}

static struct field read_link(const char *name, const char *link)
{
    if (word_load(&heap, link) == heap.rules->magic)
        return (struct field){name, FIELD_MAGIC, heap.rules->magic};
    const char *target = link_load(&heap, link);
    if (!target)
        return (struct field){name, FIELD_NULL, 0};
    return (struct field){name, FIELD_NUMBER, (size_t)(target - heap.pool)};
}

static void read_fields(const char *block, struct field *fields)
{
    const struct rules *rules = heap.rules;
    fields[rules->size_at / word] = (struct field){"size", FIELD_NUMBER, block_size(&heap, block)};
    fields[rules->next_at / word] = read_link("next", block + rules->next_at);
    if (rules->previous_at)
        fields[rules->previous_at / word] = read_link("previous", block + rules->previous_at);
}

static void survey(struct frame *frame)
{
    frame->fields = fields_shown;
    for (char *at = block_lowest(&heap); at < heap.end; at = block_above(&heap, at)) {
        struct frame_block block = {
            .offset = (size_t)(at - heap.pool),
            .size = block_size(&heap, at),
            .end = (size_t)(block_above(&heap, at) - heap.pool),
            .pointer = at + heap.rules->header,
            .used = block_is_used(&heap, at),
        };
        read_fields(at, block.fields);
        frame_add_block(frame, block);
    }
    for (const char *at = link_load(&heap, &head); at; at = block_next(&heap, at))
        frame_add_link(frame, (size_t)(at - heap.pool));
}

static double ratio(size_t part, size_t whole)
{
    return whole ? (double)part / (double)whole : 0;
}

static void summarise(const struct frame *frame, char *line, size_t size)
{
    size_t total = 0;
    size_t largest = 0;
    for (size_t i = 0; i < frame->links; i++) {
        size_t room = block_room(&heap, heap.pool + frame->list[i]);
        total += room;
        largest = room > largest ? room : largest;
    }
    const struct searches *searches = &heap.searches;
    snprintf(line, size,
             "fragmentation %.1f%% (largest free block %zu of %zu bytes); "
             "search length mean %.2f, longest %zu, total %zu",
             100 * ratio(total - largest, total), largest, total,
             ratio(searches->total, searches->count), searches->longest, searches->total);
}

struct driver drive_textbook(const struct options *options)
{
    static struct rules narrow;
    const struct rules *rules = options->rules;
    word = options->word;
    if (word < sizeof(void *)) {
        narrow = textbook_narrow_rules(rules);
        rules = &narrow;
    }
    fields_shown = options->headers ? rules->header / word : 0;

    size_t pool = options->pool;
    size_t least = rules->root + rules->header;
    if (pool < least)
        fail("--pool: %s needs at least %zu bytes", rules->name, least);
    void *memory = calloc(1, pool);
    if (!memory)
        fail("--pool: no memory for %zu bytes", pool);
    heap.rules = rules;
    heap.fit = options->fit;
    heap.merge = options->merge;
    textbook_format(&heap, memory, pool, &head);

    struct driver driver = {
        .header = rules->header,
        .aborts = !rules->forgiving,
        .defrags = rules->defrags,
        .perform = perform,
        .survey = survey,
        .summarise = summarise,
    };
    snprintf(driver.title, sizeof driver.title, "%s: pool %zu, header %zu, %s fit, merge %s",
             rules->name, pool, rules->header, fit_names[heap.fit],
             textbook_merges(&heap) ? "on" : "off");
    return driver;
}
