#include "read/ledger.h"

#include "message.h"
#include "size.h"

#include <inttypes.h>

static bool make_room(struct job *job, struct ledger *ledger, size_t number)
{
    if (number < ledger->capacity)
        return true;
    size_t capacity = 2 * number + 1024;
    uint32_t *lines = job_realloc(job, ledger->lines, capacity * sizeof *lines);
    if (!lines)
        return false;
    ledger->lines = lines;
    ledger->capacity = capacity;
    return true;
}

static void insert_drop(struct ledger *ledger, struct drop drop)
{
    size_t at = ledger->named;
    for (; at > 0 && ledger->drops[at - 1].chunk.number > drop.chunk.number; at--)
        ledger->drops[at] = ledger->drops[at - 1];
    ledger->drops[at] = drop;
    ledger->named = size_min(ledger->named + 1, DROPS_NAMED);
}

bool ledger_enter(struct job *job, struct ledger *ledger, const struct chunk *chunk,
                  const struct findings *findings)
{
    pthread_mutex_lock(&ledger->lock);
    bool room = make_room(job, ledger, chunk->number);
    if (room)
        ledger->lines[chunk->number] = (uint32_t)findings->lines;
    ledger->returns += findings->returns;
    ledger->dropped += findings->dropped;
    for (size_t i = 0; i < size_clamp(findings->dropped, 0, DROPS_NAMED); i++)
        insert_drop(ledger, (struct drop){*chunk, findings->dropped_lines[i]});
    pthread_mutex_unlock(&ledger->lock);
    meter_add(&job->meter, WORDS_KEPT, findings->words);
    return room;
}

void ledger_warn(const struct ledger *ledger)
{
    for (size_t i = 0; i < ledger->named; i++) {
        const struct drop *drop = &ledger->drops[i];
        uint64_t line = drop->line;
        for (size_t number = drop->chunk.first; number < drop->chunk.number; number++)
            line += ledger->lines[number];
        message(drop->chunk.name, line, "word of more than %d bytes dropped; --lines keeps it",
                LONGEST_WORD);
    }
    if (ledger->dropped > ledger->named)
        message(NULL, 0, "%" PRIu64 " words of more than %d bytes dropped in all", ledger->dropped,
                LONGEST_WORD);
    if (ledger->returns > 0)
        message(NULL, 0, "%" PRIu64 " %s in a carriage return; --crlf strips it", ledger->returns,
                ledger->returns == 1 ? "word ends" : "words end");
}
