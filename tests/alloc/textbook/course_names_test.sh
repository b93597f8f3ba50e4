#!/usr/bin/env bash
# HALDE_COURSE_NAMES gives a program and gdb the sheets' names, and takes none from a program.
source "$(dirname "$0")/../../support/check.sh"

cd "$scratch"
cat >sheet.c <<'END'
#include <assert.h>
#include <stdint.h>
size_t first_size(void);
int own_names_hold(void);
int main(void)
{
    char *m = malloc(32);
    struct mblock *header = (mblock *)m - 1;
    assert((uintptr_t)header->next == MAGIC_NUMBER && header->size == 32);
    assert((char *)fsp == m + 32);
    free(m);
    assert(fsp == header && first_size() == 32 && own_names_hold());
    return 0;
}
END
echo 'size_t first_size(void) { return fsp->size; }' >second.c
echo 'int own_names_hold(void) { return 1; }' >no_names.c
cat >own_names.c <<'END'
typedef int mblock;
enum { MAGIC_NUMBER = 7 };
mblock fsp = MAGIC_NUMBER;
int own_names_hold(void) { free(malloc(1)); return fsp == 7; }
END
echo 'int own_names_hold(void); int main(void) { return !own_names_hold(); }' >plain.c

compile() {
    run 0 "${CC:-cc}" -g -Wall -Wextra -Werror -fno-builtin -pthread -I"$top/include" \
        -include "textbook/halde-$heap.h" "$@"
}

export LD_LIBRARY_PATH=$build
for heap in sbrk static exact; do
    compile -c -DHALDE_COURSE_NAMES sheet.c second.c
    compile -c no_names.c own_names.c plain.c
    for kind in a so; do
        for objects in 'plain.o own_names.o' 'sheet.o second.o '{own,no}_names.o; do
            # shellcheck disable=SC2086 # several files
            compile -o "$heap-$kind" $objects "$build/libhalde-$heap.$kind"
            run 0 "./$heap-$kind"
        done
    done
done

needs gdb
[[ $(gdb -nx -batch -ex run ./exact-a 2>&1) == *'exited normally'* ]] || skip "gdb cannot trace here"
for program in exact-a exact-so; do
    run 0 gdb -nx -batch -ex 'break sheet.c:11' -ex run -ex 'p *fsp' \
        -ex 'p *((mblock *)m - 1)' -ex 'p sizeof(struct mblock)' "./$program"
    said '= {next = 0x0, size = 1048512}'
    said '= {next = 0xbaadf00d, size = 32}'
    said '3 = 16'
done
