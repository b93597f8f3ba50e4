#!/usr/bin/env bash
# check-layers.sh passes includes that point down, and names each that does not.
source "$(dirname "$0")/../support/check.sh"

check=$top/scripts/check-layers.sh
cd "$scratch"
mkdir -p include/textbook alloc/{base,heap,arena,malloc,textbook,heapview} wsort/{base,read,cli}
touch include/{alloc,textbook/fbt}.h alloc/{base/os,heap/heap,arena/arena,malloc/process}.h \
    alloc/textbook/engine.h wsort/{base/io,read/reader,cli/progress}.h

# verdict STATUS SOURCE HEADER: of the tree with one more source, which includes that header.
verdict() {
    mkdir -p "${2%/*}"
    printf '#include <stdio.h>\n#  include %s\n' "$3" >"$2"
    run "$1" "$check" .
    rm "$2"
}

verdict 0 alloc/heap/new.c '"heap.h"'
verdict 0 alloc/malloc/new.c '"base/os.h"'
verdict 0 alloc/heapview/new.c '"arena/arena.h"'
verdict 0 alloc/heapview/new.c '"engine.h"'
verdict 0 wsort/cli/new.c '"read/reader.h"'
verdict 0 wsort/base/new.c '<alloc.h>'
said_only ''

for header in '"heap/heap.h"' '<heap/heap.h>' '"../heap/heap.h"'; do
    verdict 1 alloc/base/new.h "$header"
    said_only 'alloc/base/new.h:2: alloc/base may not include alloc/heap/heap.h'
done
verdict 1 wsort/read/new.inc '"cli/progress.h"'
said 'wsort/read may not include wsort/cli/progress.h'
verdict 1 wsort/cli/new.c '"../../alloc/arena/arena.h"'
said 'wsort/cli may not include alloc/arena/arena.h'
verdict 1 wsort/cli/new.c '"arena/arena.h"'
said 'arena/arena.h is in no layer that wsort/cli can see'
verdict 1 alloc/textbook/new.c '"base/os.h"'
said 'alloc/textbook may not include alloc/base/os.h'
verdict 1 alloc/heapview/new.c '"malloc/process.h"'
said 'alloc/heapview may not include alloc/malloc/process.h'

for folder in wsort alloc/extra wsort/read/deeper; do
    verdict 1 "$folder/new.c" '<stdlib.h>'
    said "$folder/new.c: $folder is not one of the layers"
done

run 0 "$check"
