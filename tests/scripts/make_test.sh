#!/usr/bin/env bash
# The Makefile and find-library.sh, on a tiny stand-in for the project, in a path with a space.
source "$(dirname "$0")/../support/check.sh"

unset BUILD CC CFLAGS CPPFLAGS LDFLAGS LDLIBS TESTS
mkdir -p "$scratch/a project"/{alloc/base,include,scripts,wsort/{cli,kernel}}
cd "$scratch/a project"
cp "$top/Makefile" .
cp "$top/scripts/find-library.sh" scripts

echo '#define ANSWER 1' >include/alloc.h
echo 'int inner(void) { return 0; }' >alloc/base/inner.c
echo 'int kernel(void) { return 0; }' >wsort/kernel/plain.c
cat >wsort/cli/main.c <<'END'
#include <alloc.h>
#include <stdio.h>
#ifndef HAVE_LIBURING
#define HAVE_LIBURING 0
#endif
int inner(void), kernel(void);
int main(void) { printf("answer %d, liburing %d\n", ANSWER, HAVE_LIBURING); return inner() + kernel(); }
END

# No download succeeds, and liburing is there or not as its header says.
printf '#!/bin/sh\necho asked for "$@" >&2; exit 1\n' >scripts/need.sh
chmod +x scripts/need.sh
mkdir "$scratch/library"
export CPATH=$scratch/library LIBRARY_PATH=$scratch/library
echo '#error absent' >"$CPATH/liburing.h"

run 0 make -j4
said 'asked for liburing-dev'
said 'built without io_uring'
run 0 build/wsort
said_only 'answer 1, liburing 0'

run 0 make
said 'built without io_uring'
did_not_say 'asked for'
did_not_say ' -o '

run 0 readelf --dynamic --dyn-syms build/liballoc.so
said 'liballoc.so.1'
said NODELETE
did_not_say inner

printf 'struct io_uring { int fd; };\n#define io_uring_queue_init(...) 0\n' >"$CPATH/liburing.h"
ar rc "$LIBRARY_PATH/liburing.a"
run 0 make
did_not_say 'without io_uring'
did_not_say alloc/base/inner.c
run 0 build/wsort
said_only 'answer 1, liburing 1'

echo '#define ANSWER 2' >include/alloc.h
run 0 make
did_not_say plain.c
run 0 build/wsort
said_only 'answer 2, liburing 1'

run 0 make CFLAGS="-O0 -DNAME='a b'"
said alloc/base/inner.c
said plain.c

# An instrumented library leaves the runtime to the program.
if cc --coverage -o "$scratch/counted" -xc - <<<'int main(void) { return 0; }' 2>/dev/null; then
    for flag in --coverage -fprofile-arcs -fprofile-generate; do
        run 0 make CFLAGS="$flag" build/liballoc-malloc.a
        run 0 nm --defined-only build/liballoc-malloc-1.a
        said inner
        did_not_say __gcov_init
    done
fi

# An object whose source is gone is linked no more.
rm alloc/base/inner.c
run 2 make CFLAGS="-O0 -DNAME='a b'"
said inner
