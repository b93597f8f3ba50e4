#include "debug/guard.h"

#include <string.h>

struct range {
    char *start;
    size_t size;
};

enum { FRONT, BODY, REAR, PARTS };

static uintptr_t checksum(const struct block *block, const struct record *record)
{
    const uintptr_t words[] = {(uintptr_t)record->start, record->size,
                               (uintptr_t)record->allocated_at, (uintptr_t)record->freed_at,
                               (uintptr_t)record->next};
    uintptr_t sum = (uintptr_t)block;
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++)
        sum = (sum ^ words[i]) * (uintptr_t)UINT64_C(0x9e3779b97f4a7c15);
    return sum;
}

bool alloc_guard_load(struct block *block, struct record *record)
{
    if (!block_is_intact(block) || payload_size(block) < sizeof *record)
        return false;
    tool_show(block_payload(block), sizeof *record);
    memcpy(record, block_payload(block), sizeof *record);
    tool_hide(block_payload(block), sizeof *record);
    return record->sum == checksum(block, record);
}

void alloc_guard_store(struct block *block, struct record record)
{
    record.sum = checksum(block, &record);
    tool_show(block_payload(block), sizeof record);
    memcpy(block_payload(block), &record, sizeof record);
    tool_hide(block_payload(block), sizeof record);
}

/* Lists the parts that are filled, and shows them to the tools until `conceal`. */
static void expose(struct block *block, const struct record *record, struct range parts[PARTS])
{
    char *end = record->start + record->size;
    size_t filled = record->freed_at ? min_size(record->size, GUARD_FILL_MAX) : 0;
    parts[FRONT] = (struct range){record->start - GUARD_SIZE, GUARD_SIZE};
    parts[BODY] = (struct range){record->start, filled};
    parts[REAR] = (struct range){end, offset_from(end, block_next(block))};
    for (int i = 0; i < PARTS; i++)
        tool_show(parts[i].start, parts[i].size);
}

static void conceal(struct block *block, const struct record *record)
{
    char *rest = record->start + (record->freed_at ? 0 : record->size);
    tool_hide(block_payload(block), offset_from(block_payload(block), record->start));
    tool_hide(rest, offset_from(rest, block_next(block)));
}

void alloc_guard_arm(struct block *block, const struct record *record)
{
    struct range parts[PARTS];
    expose(block, record, parts);
    for (int i = 0; i < PARTS; i++)
        memset(parts[i].start, GUARD_BYTE, parts[i].size);
    conceal(block, record);
    alloc_guard_store(block, *record);
}

const char *alloc_guard_first_changed(const char *start, size_t size)
{
    const unsigned char *byte = (const unsigned char *)start;
    if (size == 0 || (*byte == GUARD_BYTE && memcmp(byte, byte + 1, size - 1) == 0))
        return NULL;
    while (*byte == GUARD_BYTE)
        byte++;
    return (const char *)byte;
}

const char *alloc_guard_find_damage(struct block *block, const struct record *record)
{
    struct range parts[PARTS];
    expose(block, record, parts);
    const char *damage = NULL;
    for (int i = 0; i < PARTS && !damage; i++)
        damage = alloc_guard_first_changed(parts[i].start, parts[i].size);
    conceal(block, record);
    return damage;
}
