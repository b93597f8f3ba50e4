#!/usr/bin/env bash
# The one note about the separator of -t, and the ordinary tables that get none.
source "$(dirname "$0")/../../support/check.sh"
cd "$scratch"

# notes PATTERN ARGUMENT...: on the file `table`. The output is sort's, whatever the note.
notes() {
    run 0 "$build/wsort" -k2 -o ours "${@:2}" table
    # shellcheck disable=SC2053
    [[ $output == $1 && $output != *$'\n'* ]] || fail "the note is not: $1"
    run 0 cmp ours <(sort -k2 "${@:2}" table)
}

missing="wsort: the separator of -t, ',', occurs in no line*"
quoted='the separator of -t stands inside quotes*'
while IFS='|' read -r text pattern; do
    printf %b "$text" >table
    notes "$pattern" -t,
done <<END
|
a;b\nc;d\n|$missing
title\na,b\n|
"a","b"\n"","c ""d"""\n|
3.5" disk,5" disk,x\n|
"open,b\nc,d"\n|
"Big" Joe,"Slim" Jim\n|
a,b\n"c,d",e\n"f,g",h|wsort: table:2: $quoted
a, "say ""b"", then" ,c\n|wsort: table:1: $quoted
a,"b,c"|wsort: table:1: $quoted
END

printf 'a\nb\0"c,d"\0' >table
notes "wsort: table:2: $quoted" -t, -z
notes '' -t'"'
notes "*'\\\\t', occurs*" -t$'\t'
run 0 "$build/wsort" -C -t, <<<a
said_only ''

# The last line of a large table decides, in a sort and in a merge.
seq 100001 400000 >table
notes "$missing" -t,
notes "$missing" -t, -m
echo '"a,b"' >>table
notes "wsort: table:300001: $quoted" -t,
notes "wsort: table:300001: $quoted" -t, -m
