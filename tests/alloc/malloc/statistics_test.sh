#!/usr/bin/env bash
# glibc's calls that describe the heap speak of the drop-in's, however it is linked.
source "$(dirname "$0")/drop_in.sh"
needs xmllint

cat >ask.c <<'END'
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <malloc.h>
#include <stdlib.h>

int main(void)
{
    enum { SIZE = 5000000 };
    assert(mallopt(M_ARENA_MAX, 1) == 1);
    size_t before = mallinfo2().uordblks;
    void *block = malloc(SIZE);
    struct mallinfo2 info = mallinfo2();
    assert(info.uordblks - before >= SIZE && info.uordblks - before < 2 * SIZE);
    assert(info.arena == info.uordblks + info.fordblks);
    assert((size_t)mallinfo().uordblks == info.uordblks);
    malloc_stats();
    assert(malloc_info(1, stdout) == -1 && errno == EINVAL);
    assert(malloc_info(0, stdout) == 0); /* which allocates the stream's buffer */
    assert(malloc_info(0, stdin) == -1);
    free(block);
    assert(mallinfo2().uordblks < SIZE);
    if (sizeof(size_t) > 4) {
        assert(malloc(INT_MAX / 2) && malloc(INT_MAX / 2) && malloc(SIZE));
        assert(mallinfo2().uordblks > INT_MAX && mallinfo().uordblks == INT_MAX);
    }
    return 0;
}
END
run 0 "${cc[@]}" -fno-builtin -Wno-deprecated-declarations -c ask.c

for way in "${ways[@]}"; do
    link_program "$way" "${cc[@]}" ask.o
    run 0 launch "$way"
    matches "$stderr" 'in use bytes += +5[0-9]{6}'
    run 0 xmllint --xpath 'string(/malloc/used[@type="current"]/@size)' - <<<"$stdout"
    matches "$stdout" '^5[0-9]{6}$'
done
