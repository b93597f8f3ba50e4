/* Sorted words come out behind their prefix, wherever an output buffer ends. */
#include "support/bytes.h"
#include "support/rng.h"
#include "support/scratch.h"
#include "write/emit.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    WORDS = 12,
    LONGEST = 600,
    MOST_COPIES = 2,
    MOST_PREFIX = 128,
    ROUNDS = 16 * (MOST_PREFIX + 1)
};
enum { MOST_BYTES = WORDS * MOST_COPIES * (MOST_PREFIX + LONGEST + 1) };

/* Ends the writer's buffer early, and expects no store further than SLACK behind that. */
static void emit_into(size_t room, struct emitter *emitter, struct writer *writer,
                      const struct sorter *sorter)
{
    static const char untouched[2 * MOST_PREFIX];
    cr_assert(writer_begin_turn(writer, writer->output->turn));
    writer->end = writer->at + room;
    const char *guard = memset(writer->end + SLACK, 0, sizeof untouched);
    struct output *output = writer->output;
    output->turn--; /* so the buffer waits in the queue, and is not used again */
    cr_assert(emit_sorted(emitter, writer, sorter));
    cr_assert(writer->at <= writer->end && memcmp(guard, untouched, sizeof untouched) == 0);
    output->turn++;
    cr_assert(writer_end_turn(writer));
}

/* Returns the end of the text that is expected. */
static char *emit_some(struct rng *rng, struct emitter *emitter, struct writer *writer,
                       const char *text, char *expected)
{
    struct word words[WORDS];
    uint64_t copies[WORDS];
    uint16_t indices[1 + WORDS]; /* going backwards ends before the first */
    struct sorter sorter = {.records = {words, NULL, rng_below(rng, 2) ? copies : NULL},
                            .ranking = {.count = WORDS, .indices = indices + 1}};
    for (size_t i = 0; i < WORDS; i++) {
        words[i] = (struct word){text + rng_below(rng, LONGEST),
                                 rng_below(rng, rng_below(rng, 8) ? SHORT_WORD + 3 : LONGEST)};
        copies[i] = rng_below(rng, 8) ? 1 : MOST_COPIES;
        sorter.ranking.indices[i] = (uint16_t)(i * 5 % WORDS);
    }
    char *end = expected;
    for (size_t i = 0; i < WORDS; i++) {
        struct record record = sorter_record(&sorter, emitter->order->reverse ? WORDS - 1 - i : i);
        for (; record.copies > 0; record.copies--) {
            end = mempcpy(end, emitter->prefix.text, emitter->prefix.size);
            end = mempcpy(end, record.word.text, record.word.size);
            *end++ = '\n';
        }
    }
    size_t size = (size_t)(end - expected);
    emit_into(rng_below(rng, 4) ? rng_below(rng, size) : size - 1 + rng_below(rng, 3), emitter,
              writer, &sorter);
    return end;
}

Test(emit, copies_lines_with_any_prefix_up_to_the_end_of_a_buffer)
{
    struct options options = {.line_end = '\n'};
    struct order order = {0};
    struct job job = {.options = &options, .order = &order, .arena = alloc_arena_create(0, 0)};
    int fd = open(scratch_path("out"), O_WRONLY | O_CREAT, 0600);
    char *expected = malloc((size_t)ROUNDS * MOST_BYTES);
    cr_assert(job.arena && fd >= 0 && expected);
    struct output output;
    output_open(&output, &job, fd, "out");
    struct writer writer = {.output = &output};
    struct emitter emitter = emitter_start(&job, &order);
    struct rng rng = rng_start(0);
    char text[2 * LONGEST + SLACK];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = (char)('a' + rng_below(&rng, 26));

    char *end = expected;
    for (size_t round = 0; round < ROUNDS; round++) {
        order.reverse = rng_below(&rng, 2);
        emitter.prefix.size = round % (MOST_PREFIX + 1);
        memcpy(emitter.prefix.text, text + rng_below(&rng, LONGEST), MOST_PREFIX);
        end = emit_some(&rng, &emitter, &writer, text, end);
    }
    writer_close(&writer);
    struct bytes written = bytes_read(scratch_path("out"));
    bytes_expect(written, (struct bytes){expected, (size_t)(end - expected)}, "the output");
    free(written.data);
    free(expected);
    close(fd);
    alloc_arena_destroy(job.arena);
}
