/* alloc_strdup, alloc_strndup and alloc_printf. */
#include "fixture.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wchar.h>

static void require_text_then_free(alloc_arena *arena, char *text, const char *expected)
{
    require(text && text != expected && strcmp(text, expected) == 0);
    require(alloc_usable_size(arena, text) > strlen(expected));
    alloc_free(arena, text);
}

/* The debug mode catches a write of even one byte too many. */
TestBothModes(strings, every_length_is_copied_and_formatted)
{
    enum { LONGEST = 1100 };
    char text[LONGEST + 1] = "";
    alloc_arena *arena = new_arena(0, mode | ALLOC_DEBUG);
    for (size_t length = 0; length < LONGEST; length++) {
        require_text_then_free(arena, alloc_strdup(arena, text), text);
        require_text_then_free(arena, alloc_strndup(arena, text, SIZE_MAX), text);
        require_text_then_free(arena, alloc_printf(arena, "%s", text), text);
        text[length] = (char)('a' + length % 26);
    }
    finish(arena);
}

TestBothModes(strings, strndup_reads_no_more_than_it_may)
{
    size_t page = (size_t)getpagesize();
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    const char *unterminated = memset(pages + page - 3, 'x', 3);
    alloc_arena *arena = new_arena(0, mode);
    require_text_then_free(arena, alloc_strndup(arena, unterminated, 3), "xxx");
    require_text_then_free(arena, alloc_strndup(arena, "abcdef", 2), "ab");
    require_text_then_free(arena, alloc_strndup(arena, "abcdef", 0), "");
    finish(arena);
    munmap(pages, 2 * page);
}

TestBothModes(strings, printf_sees_its_arguments_and_errno_at_any_length)
{
    static char expected[200000];
    alloc_arena *arena = new_arena(0, mode);
    for (int width = 1; width <= 100000; width *= 10) {
        snprintf(expected, sizeof expected, "%*d 2.5 %s end", width, 7, strerror(EDOM));
        errno = EDOM;
        char *text = alloc_printf(arena, "%*d %.1f %m %s", width, 7, 2.5, "end");
        require(errno == EDOM);
        require_text_then_free(arena, text, expected);
    }
    finish(arena);
}

TestBothModes(strings, printf_keeps_what_follows_a_nul)
{
    alloc_arena *arena = new_arena(0, mode);
    char *text = alloc_printf(arena, "a%cb", 0);
    cr_assert_arr_eq(text, "a\0b", 4);
    alloc_free(arena, text);
    finish(arena);
}

TestBothModes(strings, an_encoding_error_leaves_no_block)
{
    static const wchar_t surrogate[] = {0xD800, 0};
    alloc_arena *arena = new_arena(0, mode);
    for (int width = 1; width <= 1000; width *= 1000) {
        errno = 0;
        require(!alloc_printf(arena, "%*d%ls", width, 1, surrogate) && errno == EILSEQ);
    }
    finish(arena);
}

TestBothModes(strings, a_full_arena_gives_enomem)
{
    static char text[2 * MIB];
    memset(text, 'x', sizeof text - 1);
    alloc_arena *arena = new_arena(MIB, mode);
    errno = 0;
    require(!alloc_strdup(arena, text) && errno == ENOMEM);
    errno = 0;
    require(!alloc_strndup(arena, text, MIB) && errno == ENOMEM);
    errno = 0;
    require(!alloc_printf(arena, "%s", text) && errno == ENOMEM);
    finish(arena);
}
