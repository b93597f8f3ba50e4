#include "read/scan.h"

#include "kernel/sixteen.h"
#include "order/order.h"
#include "read/line.h"

/* A slice is a quarter of the L1 cache, where a batch of long words must stay until it is
 * copied. */
#define SLICE_MOST (8 * KIB)

struct scan scan_start(const struct job *job, struct word text, bool rows)
{
    return (struct scan){
        job->kernel,       job->options->line_end, rows ? job->order->separator : -1,
        .word = text.text, .slice = text.text,     .end = text.text + text.size};
}

/* Passes up to 64 bytes of CSV, and returns a bit for each that ends a row. */
static inline uint64_t pass_block(struct scan *scan)
{
    const char *block = scan->slice;
    size_t size = size_min((size_t)(scan->end - block), 64);
    char separator = (char)scan->separator;
    scan->slice += size;
    struct masks found = scan->kernel->find_bytes(block, '"', '\n');
    uint64_t line_ends = found.second & first_bits(size);
    if (!found.first && !scan->quotes.inside) {
        scan->quotes.within_cell = (block[size - 1] != separator) & (block[size - 1] != '\n');
        return line_ends;
    }
    uint64_t separators = scan->kernel->find_bytes(block, separator, separator).first;
    return line_ends & ~quotes_advance(&scan->quotes, found.first, separators | line_ends, size);
}

static size_t next_rows(struct scan *scan, struct word *words)
{
    size_t count = 0;
    const char *stop = scan->slice + size_min((size_t)(scan->end - scan->slice), SLICE_MOST);
    while (scan->slice < stop && count < ENOUGH_ENDS) {
        const char *block = scan->slice;
        for (uint64_t ends = pass_block(scan); ends; ends &= ends - 1) {
            const char *end = block + __builtin_ctzll(ends);
            words[count++] = (struct word){scan->word, (size_t)(end - scan->word)};
            scan->word = end + 1;
        }
    }
    return count;
}

/* Stores the size of the line behind each end but the last, eight at a time. Returns whether all
 * those lines are words. */
static bool measure_lines(uint16_t *ends, size_t count, uint16_t *sizes)
{
    *(eight *)(ends + count) = ends[count - 1] + (eight){2, 4, 6, 8, 10, 12, 14, 16};
    eight words = ~(eight){0};
    for (size_t i = 0; i + 1 < count; i += 8) {
        eight lengths = *(const eight *)(ends + i + 1) - *(const eight *)(ends + i) - 1;
        *(eight *)(sizes + i) = lengths;
        words &= (eight)(lengths - 1 < LONGEST_WORD);
    }
    return sixteen_bits(words) == 0xffff;
}

size_t scan_next(struct scan *scan, struct word *words)
{
    if (scan->separator >= 0)
        return next_rows(scan, words);
    uint16_t ends[BATCH_MOST + KERNEL_SPARE];
    uint16_t sizes[BATCH_MOST + 8];
    const char *slice = scan->slice;
    size_t size = size_min((size_t)(scan->end - slice), SLICE_MOST);
    size_t count = scan->kernel->find_ends(slice, size, scan->line_end, ends);
    if (count > 0) {
        words[0] = (struct word){scan->word, (size_t)(slice + ends[0] - scan->word)};
        scan->all_words = measure_lines(ends, count, sizes) && line_is_word(words[0]);
        const char *behind = slice + 1;
#pragma GCC unroll 8
        for (size_t i = 0; i < count - 1; i++)
            words[i + 1] = (struct word){behind + ends[i], sizes[i]};
        scan->word = behind + ends[count - 1];
    }
    scan->slice = count >= ENOUGH_ENDS ? scan->word : slice + size;
    return count;
}

void scan_all(struct scan *scan)
{
    if (scan->separator < 0) {
        const char *last = memrchr(scan->slice, scan->line_end, (size_t)(scan->end - scan->slice));
        scan->word = last ? last + 1 : scan->word;
        scan->slice = scan->end;
    }
    while (!scan_done(scan)) {
        const char *block = scan->slice;
        uint64_t ends = pass_block(scan);
        scan->word = ends ? block + 64 - __builtin_clzll(ends) : scan->word;
    }
}

struct word scan_first(struct scan scan)
{
    if (scan.separator < 0) {
        const char *end = memchr(scan.slice, scan.line_end, (size_t)(scan.end - scan.slice));
        return (struct word){scan.word, end ? (size_t)(end + 1 - scan.word) : 0};
    }
    while (!scan_done(&scan)) {
        const char *block = scan.slice;
        uint64_t ends = pass_block(&scan);
        if (ends)
            return (struct word){scan.word,
                                 (size_t)(block + __builtin_ctzll(ends) + 1 - scan.word)};
    }
    return (struct word){scan.word, 0};
}

const char *scan_open_quote(const struct scan *scan)
{
    struct quote_state state = {0};
    const char *cell = scan->word;
    for (const char *at = cell; at < scan->end; at++) {
        bool separates = *at == (char)scan->separator;
        if (!(quotes_advance(&state, *at == '"', separates, 1) & 1) && separates)
            cell = at + 1;
    }
    return cell;
}

/* A lane can count to 255. */
uint64_t count_bytes(struct word text, char byte)
{
    uint64_t count = 0;
    while (text.size >= sizeof(sixteen)) {
        sixteen counts = {0};
        size_t size = size_min(text.size / sizeof counts, 255) * sizeof counts;
        for (size_t at = 0; at < size; at += sizeof counts)
            counts -= (sixteen)(sixteen_load(text.text + at) == (unsigned char)byte);
        for (size_t i = 0; i < sizeof counts; i++)
            count += counts[i];
        text = word_from(text, size);
    }
    for (size_t at = 0; at < text.size; at++)
        count += text.text[at] == byte;
    return count;
}
