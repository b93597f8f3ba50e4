#!/usr/bin/env bash
# The textbook heaps' worked examples, by their libraries and in heapview.
source "$(dirname "$0")/target.sh"

header=$((2 * POINTER_SIZE))
slides='a = malloc 128; b = malloc 524288; c = malloc 1024; free b; d = malloc 10'

# The heap, and what it rounds 10 bytes to.
for example in halde-sbrk:16 halde-static:16 halde-exact:10; do
    heap=${example%:*} ten=${example#*:}
    rest=$((128 + 524288 + 1024 + 3 * header))
    list="free list: $((128 + ten + 2 * header)):$((524288 - ten - header))"
    list+=", $rest:$((1048576 - rest - header))"

    run 0 emulate "tests/cross/$heap" slides
    said_only "$list"
    run 0 emulate heapview --heap "$heap" <<<"$slides"
    said "$list"
    run 0 emulate "tests/cross/$heap" manual
    run 0 emulate "tests/cross/$heap" full
    said_only 'free list: empty'
    run 134 emulate "tests/cross/$heap" free-twice
    said "$heap: free of a block without the magic number"
done

run 0 emulate tests/cross/fbt
said "$((header + 5)):$((header + 7)) used"

# In the end, mymalloc's file holds its root and one free block.
run 0 emulate tests/cross/mymalloc final
read -r _ size _ free next previous < <(
    od --endian="$BYTE_ORDER" -An -tu"$POINTER_SIZE" -w48 -N$((6 * POINTER_SIZE)) mymalloc.heap)
equal "$size $free $next $previous" "4096 $((4096 - 6 * POINTER_SIZE)) 0 0"

# With --bits, the native heapview gives the target's text and picture. liballoc's header is the
# same everywhere.
heaps=(arena)
((POINTER_SIZE > $(getconf LONG_BIT) / 8)) || heaps+=(halde-{sbrk,static,exact} fbt mymalloc)
echo 'a = malloc 5; b = calloc 3 7; c = malloc 301; free a; b = realloc b 77; free c; free c
      defrag; d = malloc 1' >script
for heap in "${heaps[@]}"; do
    native=("$NATIVE_BUILD/heapview" --heap "$heap")
    [[ $heap == arena ]] || native+=(--bits $((8 * POINTER_SIZE)))
    for view in --headers --svg; do
        run 0 emulate heapview --heap "$heap" "$view" script
        said_only "$("${native[@]}" "$view" script)"
    done
done
