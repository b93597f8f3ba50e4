/*
 * Random calls on families of arenas, against a model that lists each arena's blocks and cleanups.
 *
 * Threads take turns with a family, so its arenas pass from thread to thread. In a turn that a
 * thread has alone, it makes any call and holds the arenas against the model. In a shared turn,
 * several threads work in the same arenas at once, each on its own row of blocks.
 */
#include "arena/arena.h"
#include "fixture.h"

enum { THREADS = 4, FAMILIES = 3, MEMBERS = 7, ROW = 16, CLEANUPS = 4, MOST_HOLES = 256 };
enum { CALLS_IN_A_TURN = 40, CALLS_PREDICTED = 24, BUFFER_SIZE = 600000 };

struct held {
    char *start; /* or NULL */
    size_t size;
    unsigned char byte; /* that it is filled with */
};

struct member {
    alloc_arena *arena; /* or NULL */
    struct member *parent;
    size_t birth;
    size_t limit; /* or 0 */
    bool first_fit;
    struct held blocks[THREADS * ROW];
    struct family *cleanups[CLEANUPS]; /* the address of each is a cleanup's context */
    size_t cleanup_count;
};

struct family {
    pthread_rwlock_t turn;
    struct member members[MEMBERS]; /* the first is the root */
    size_t births;
    void *due[MEMBERS * CLEANUPS]; /* the contexts of the cleanups about to run, in order */
    size_t due_count, run_count;
    char buffer[BUFFER_SIZE];
};

static struct family families[FAMILIES];
static atomic_size_t predictions, refusals, cleanups_run;

static struct member *members_end(struct family *family)
{
    return family->members + MEMBERS;
}

static bool descends_from(const struct member *relative, const struct member *ancestor)
{
    if (!relative->arena)
        return false;
    while (relative && relative != ancestor)
        relative = relative->parent;
    return relative != NULL;
}

/* Only a limit may make a call fail. */
static void require_refusal(const struct member *member)
{
    require(errno == ENOMEM);
    while (member && member->limit == 0)
        member = member->parent;
    require(member);
    refusals++;
}

/* Blocks */

static void require_intact(const struct held *held)
{
    require(!held->start || is_filled(held->start, held->size, held->byte));
}

static void hold(struct member *member, struct held *held, char *start, size_t size,
                 struct rng *rng)
{
    if (!start) {
        require_refusal(member);
        return;
    }
    require((uintptr_t)start % BLOCK_ALIGN == 0);
    *held = (struct held){start, size, (unsigned char)rng_next(rng)};
    memset(start, held->byte, size);
}

static void let_go(struct member *member, struct held *held)
{
    require_intact(held);
    alloc_free(member->arena, held->start);
    *held = (struct held){0};
}

static size_t some_size(struct rng *rng)
{
    return random_size(rng, rng_below(rng, 50) == 0 ? 21 : 13);
}

static void take(struct member *member, struct held *held, struct rng *rng)
{
    size_t size = some_size(rng);
    size_t alignment = (size_t)1 << rng_below(rng, 14);
    char *start;
    switch (rng_below(rng, 5)) {
    case 0:
        start = alloc_calloc(member->arena, 1, size);
        require(!start || is_filled(start, size, 0));
        break;
    case 1:
        start = alloc_aligned(member->arena, alignment, size);
        require((uintptr_t)start % alignment == 0);
        break;
    default:
        start = alloc_malloc(member->arena, size);
    }
    hold(member, held, start, size, rng);
}

static void resize(struct member *member, struct held *held, struct rng *rng)
{
    size_t size = some_size(rng) + 1;
    char *start = alloc_realloc(member->arena, held->start, size);
    require(start ? is_filled(start, min_size(size, held->size), held->byte) : size > held->size);
    hold(member, held, start, size, rng);
}

static void require_one_owner(struct family *family, struct member *owner, const struct held *held,
                              struct rng *rng)
{
    require(alloc_usable_size(owner->arena, held->start) >= held->size);
    const char *inside = held->start + rng_below(rng, max_size(held->size, 1));
    for (struct member *member = family->members; member < members_end(family); member++)
        require(!member->arena || alloc_arena_owns(member->arena, inside) == (member == owner));
}

static void use_block(struct family *family, struct member *member, struct held *held,
                      struct rng *rng)
{
    size_t choice = rng_below(rng, 4);
    if (!held->start)
        take(member, held, rng);
    else if (choice == 0)
        resize(member, held, rng);
    else if (choice == 1)
        require_one_owner(family, member, held, rng);
    else
        let_go(member, held);
}

/* Enough calls for a per-thread arena to give the thread a heap. */
static void churn(struct member *member, size_t size)
{
    for (int i = 0; i < 1100; i++)
        alloc_free(member->arena, alloc_malloc(member->arena, size));
}

/* Walks */

struct census {
    const struct member *member;
    uintptr_t end; /* of the last block */
    size_t blocks;
};

static void match_block(void *start, size_t size, int in_use, void *context)
{
    struct census *census = context;
    require((uintptr_t)start >= census->end);
    census->end = (uintptr_t)start + size;
    if (!in_use)
        return;
    const struct held *held = census->member->blocks;
    while (held->start != start)
        require(++held < census->member->blocks + COUNT(census->member->blocks));
    require(size >= held->size);
    census->blocks++;
}

static void require_as_modelled(struct family *family, struct member *member)
{
    struct census census = {.member = member};
    alloc_arena_walk(member->arena, match_block, &census);
    size_t blocks = 0;
    size_t bytes = 0;
    for (size_t i = 0; i < COUNT(member->blocks); i++) {
        require_intact(&member->blocks[i]);
        blocks += member->blocks[i].start != NULL;
        bytes += member->blocks[i].size;
    }
    require(census.blocks == blocks);
    require_sound(member->arena);

    alloc_stats stats = alloc_arena_stats(member->arena);
    require(stats.in_use >= bytes && stats.peak >= bytes && stats.largest_free <= stats.free);
    size_t charged = 0;
    for (struct member *other = family->members; other < members_end(family); other++)
        charged += descends_from(other, member) ? alloc_arena_stats(other->arena).in_use : 0;
    require(member->limit == 0 || charged <= member->limit);
}

/* First fit */

struct holes {
    struct hole {
        uintptr_t payload;
        size_t span;
    } at[MOST_HOLES];
    size_t count;
};

static void add_hole(void *start, size_t size, int in_use, void *context)
{
    struct holes *holes = context;
    require(holes->count < MOST_HOLES);
    if (!in_use)
        holes->at[holes->count++] = (struct hole){(uintptr_t)start, size + BLOCK_HEADER};
}

static void find_holes(struct member *member, struct holes *holes)
{
    holes->count = 0;
    alloc_arena_walk(member->arena, add_hole, holes);
}

static const struct hole *lowest_fit(const struct holes *holes, size_t span)
{
    for (size_t i = 0; i < holes->count; i++)
        if (holes->at[i].span >= span)
            return &holes->at[i];
    return NULL;
}

static void cut_hole(struct holes *holes, uintptr_t payload, size_t span)
{
    for (struct hole *hole = holes->at; hole < holes->at + holes->count; hole++)
        if (hole->payload == payload)
            *hole = (struct hole){payload + span, hole->span - min_size(span, hole->span)};
}

/* An arena may give up an empty region or a free end at any call. It may not pass one over. */
static void require_gone(struct member *member, uintptr_t payload, size_t span)
{
    struct holes holes;
    find_holes(member, &holes);
    for (size_t i = 0; i < holes.count; i++)
        require(holes.at[i].payload != payload || holes.at[i].span < span);
}

/*
 * Makes calls in a row, with none between that would close the bump window. Once the arena has
 * grown, it has room that `holes` lacks, and a block may lie lower than predicted.
 */
static void predict(struct member *member, struct holes *holes, struct rng *rng)
{
    bool grown = false;
    size_t calls = 0;
    for (size_t i = 0; i < COUNT(member->blocks) && calls < CALLS_PREDICTED; i++) {
        if (member->blocks[i].start)
            continue;
        calls++;
        size_t size = random_size(rng, 12);
        const struct hole *fit = lowest_fit(holes, span_for(size));
        char *start = alloc_malloc(member->arena, size);
        hold(member, &member->blocks[i], start, size, rng);
        if (!fit) {
            grown = true;
        } else if ((uintptr_t)start == fit->payload) {
            predictions++;
        } else if (!grown || !start || (uintptr_t)start > fit->payload) {
            require_gone(member, fit->payload, span_for(size));
            return;
        }
        cut_hole(holes, (uintptr_t)start, span_for(size));
    }
}

/* Families */

static void clean_up(void *context)
{
    struct family *family = *(struct family **)context;
    require(family->run_count < family->due_count && family->due[family->run_count++] == context);
    for (struct member *member = family->members; member < members_end(family); member++)
        for (size_t i = 0; member->arena && i < COUNT(member->blocks); i += 5)
            require_intact(&member->blocks[i]);
    cleanups_run++;
}

static void defer(struct family *family, struct member *member)
{
    if (member->cleanup_count == CLEANUPS)
        return;
    member->cleanups[member->cleanup_count] = family;
    if (alloc_arena_defer(member->arena, clean_up, &member->cleanups[member->cleanup_count]) == 0)
        member->cleanup_count++;
    else
        require_refusal(member);
}

static struct member *latest_child(struct family *family, const struct member *parent,
                                   size_t born_before)
{
    struct member *latest = NULL;
    for (struct member *member = family->members; member < members_end(family); member++)
        if (member->arena && member->parent == parent && member->birth < born_before &&
            (!latest || member->birth > latest->birth))
            latest = member;
    return latest;
}

static void list_due(struct family *family, struct member *member)
{
    for (struct member *child = latest_child(family, member, SIZE_MAX); child;
         child = latest_child(family, member, child->birth))
        list_due(family, child);
    while (member->cleanup_count > 0)
        family->due[family->due_count++] = &member->cleanups[--member->cleanup_count];
}

static void reset_or_destroy(struct family *family, struct member *top, bool destroy)
{
    family->due_count = family->run_count = 0;
    list_due(family, top);
    (destroy ? alloc_arena_destroy : alloc_arena_reset)(top->arena);
    require(family->run_count == family->due_count);
    for (struct member *member = family->members; member < members_end(family); member++) {
        if (descends_from(member, top)) {
            memset(member->blocks, 0, sizeof member->blocks);
            member->arena = destroy ? NULL : member->arena;
        }
    }
}

static void create(struct family *family, struct member *place, struct member *parent,
                   struct rng *rng)
{
    static const size_t limits[] = {0, 0, 0, 3000, 50000, MIB, 40 * MIB};
    static const unsigned modes[] = {0, 0, ALLOC_PER_THREAD, ALLOC_DEBUG};
    /* A child with ALLOC_DEBUG would list the blocks that are left to its destroy. */
    unsigned flags = modes[rng_below(rng, COUNT(modes) - (parent != NULL))];
    *place = (struct member){.parent = parent,
                             .birth = family->births++,
                             .limit = limits[rng_below(rng, COUNT(limits))]};
    if (parent) {
        place->arena = alloc_arena_create_child(parent->arena, place->limit, flags);
    } else if (rng_below(rng, 5) == 0) {
        place->limit = 2000 + rng_below(rng, BUFFER_SIZE - 2000);
        tool_recycle(family->buffer, BUFFER_SIZE);
        place->arena = alloc_open_in(family->buffer, place->limit, flags);
    } else {
        place->arena = new_arena(place->limit, flags);
    }
    if (place->arena)
        place->first_fit = flags == 0 && !place->arena->debug;
    else
        require_refusal(parent);
}

/* Turns */

static struct member *some_member(struct family *family, struct rng *rng)
{
    struct member *member = &family->members[rng_below(rng, MEMBERS)];
    return member->arena ? member : family->members;
}

static void call_alone(struct family *family, struct rng *rng)
{
    struct member *member = some_member(family, rng);
    struct member *place = &family->members[rng_below(rng, MEMBERS)];
    struct holes holes;
    size_t choice = rng_below(rng, 200);
    if (!member->arena) {
        create(family, member, NULL, rng);
    } else if (choice < 8 && !place->arena) {
        create(family, place, member, rng);
    } else if (choice < 14) {
        defer(family, member);
    } else if (choice < 16) {
        reset_or_destroy(family, member, choice == 14);
    } else if (choice < 17 && member->first_fit) { /* the second reset opens the window again */
        reset_or_destroy(family, member, false);
        find_holes(member, &holes);
        reset_or_destroy(family, member, false);
        predict(member, &holes, rng);
    } else if (choice < 27 && member->first_fit) {
        find_holes(member, &holes);
        predict(member, &holes, rng);
    } else if (choice < 33) {
        require_as_modelled(family, member);
    } else {
        use_block(family, member, &member->blocks[rng_below(rng, COUNT(member->blocks))], rng);
    }
}

static void use_passing_child(struct member *parent, struct rng *rng)
{
    struct member child = {.arena = alloc_arena_create_child(parent->arena, 0, 0),
                           .parent = parent};
    if (child.arena)
        take(&child, child.blocks, rng);
    else
        require_refusal(parent);
    alloc_arena_destroy(child.arena);
}

static void call_beside_others(struct family *family, size_t row, struct rng *rng)
{
    struct member *member = some_member(family, rng);
    size_t choice = rng_below(rng, 200);
    if (!member->arena)
        return;
    if (choice < 1)
        alloc_arena_trim(member->arena);
    else if (choice < 3)
        require_sound(member->arena);
    else if (choice < 5 && member->arena->per_thread)
        churn(member, random_size(rng, 10));
    else if (choice < 10)
        use_passing_child(member, rng);
    else
        use_block(family, member, &member->blocks[row * ROW + rng_below(rng, ROW)], rng);
}

struct worker {
    size_t row;
    struct rng rng;
};

static void *take_turns(void *argument)
{
    struct worker *worker = argument;
    for (int turn = 0; turn < (UNDER_SANITIZER ? 50 : 400); turn++) {
        struct family *family = &families[rng_below(&worker->rng, FAMILIES)];
        bool alone = rng_below(&worker->rng, 2) == 0;
        (alone ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&family->turn);
        for (int i = 0; i < CALLS_IN_A_TURN; i++) {
            if (alone)
                call_alone(family, &worker->rng);
            else
                call_beside_others(family, worker->row, &worker->rng);
        }
        pthread_rwlock_unlock(&family->turn);
    }
    return NULL;
}

/* Each generation of threads inherits the arenas of the one before. */
static void follow_model(size_t thread_count, size_t generations)
{
    for (size_t i = 0; i < FAMILIES; i++)
        pthread_rwlock_init(&families[i].turn, NULL);
    for (size_t generation = 0; generation < generations; generation++) {
        struct worker workers[THREADS];
        pthread_t threads[THREADS];
        for (size_t i = 0; i < thread_count; i++) {
            workers[i] = (struct worker){i, rng_start(generation * THREADS + i)};
            threads[i] = start_thread(take_turns, &workers[i]);
        }
        for (size_t i = 0; i < thread_count; i++)
            join_thread(threads[i]);
    }
    for (struct family *family = families; family < families + FAMILIES; family++) {
        for (struct member *member = family->members; member < members_end(family); member++)
            if (member->arena)
                require_as_modelled(family, member);
        if (family->members->arena)
            reset_or_destroy(family, family->members, true);
    }
    cr_assert(predictions > 0 && refusals > 0 && cleanups_run > 0);
}

/* With one thread at a time, the seed decides every call. */
Test(model, one_thread_after_another)
{
    follow_model(1, 12);
}

Test(model, several_threads_at_once)
{
    follow_model(THREADS, 3);
}
