#!/usr/bin/env bash
# Pictures are well-formed XML in which names stay text, and the one in docs/ is up to date.
source "$(dirname "$0")/../../support/check.sh"

cd "$scratch"
"$build/heapview" --heap halde-static --svg >slides.svg \
    <<<'a = malloc 128; b = malloc 524288; c = malloc 1024; free b; d = malloc 10; free a'
run 0 cmp slides.svg "$top/docs/heapview.svg"

seq -f 'a%g = malloc 1' 400 >long
run 2 "$build/heapview" --heap fbt --svg long
said_only 'heapview: long: line 315: the picture would hold more than 50000 blocks: leave out --svg'

names=('<script>alert(1)</script>' ']]>' '&lt' '"--><!--' '%s%n' 'größe' '堆')
printf '%s = malloc 10\n' "${names[@]}" | "$build/heapview" --heap arena --svg >names.svg
command -v python3 >/dev/null || exit 77
run 0 python3 -X utf8 -c '
import sys, xml.etree.ElementTree as xml
elements = list(xml.parse("names.svg").iter())
print([name for name in sys.argv[1:] if name not in [e.text for e in elements]])
print(*sorted({e.tag.split("}")[1] for e in elements}))' "${names[@]}"
said_only $'[]\ndefs g marker path rect svg text'
