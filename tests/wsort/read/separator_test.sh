#!/usr/bin/env bash
# The notes on tables that are sorted without --csv, and the ordinary inputs that get none.
source "$(dirname "$0")/tables.sh"

# notes PATTERN ARGUMENT...: on the file `table`. The output is sort's, whatever the note.
notes() {
    run 0 "$build/wsort" -k2 -o ours "${@:2}" table
    says "$1"
    run 0 cmp ours <(sort -k2 "${@:2}" table)
}

missing="wsort: the separator of -t, ',', occurs in no line*"
quoted='the separator of -t stands inside quotes*--csv*'
torn='a quoted cell spans lines*--csv*'
key='a key is in quotes*--csv*'
while IFS='|' read -r text pattern; do
    printf %b "$text" >table
    notes "$pattern" -t,
done <<END
|
a;b\nc;d\n|$missing
title\na,b\n|
"a","b"\n"","c ""d"""\n|wsort: table:1: $key
"a",b\n"c",d\n|
3.5" disk,5" disk,x\n|
"open,b\nc,d"\n|wsort: table:1: $torn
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

# A quoted key gets its note without -t too.
gives_noting '"2"\n"10"\n' '"10"\n"2"\n' "*:1: $key" -n
gives_noting 'a\t"2"\nb\t"1"\n' 'a\t"2"\nb\t"1"\n' "*:1: $key" -k2,2n

# No input is replaced if that tears a cell.
kept='wsort: input: not replaced*--csv*'
table='id,note\n2,"b\nz"\n1,x\n'
refuses "$table" "$kept" --header -t, -k1,1n
refuses "$table" "$kept"
refuses 'id;note;price\n2;"b\nz";1,5\n1;x;2,5\n' "$kept" --header -t, -k1,1n
refuses "Stock\nMarch\n$table" "$kept" -k1,1n
refuses 'id;note;n\n2;"b\nz"\n1;x;3\n4\n5;6\n' "$kept" -k1,1n
refuses 'note\n"b\nz"\nx\ny\n' "$kept" --header
refuses '"i\nd",note\n2,b\n' "$kept" --header
refuses 'note\n"b\nz"\n"a"\n' "$kept"
refuses 'id,note\r2,"b\rz"\r1,x\r' "$kept"
refuses 'id,note\r2,"b\nz"\r1,x\r' "$kept"
refuses 'note;id\r"b\nz";2\rx;1\r' "$kept"
refuses 'note\r"b\nz"\rx\ry\r' "$kept"
refuses 'note\r\n"b\nz"\r\nx\r\ny\r\n' "$kept"
refuses 'id note\n2 "b\nz"\n1 x\n' "$kept"
refuses '"note"\n"2" "b\nz"\n"1" "x"\n"3" "y"\n' "$kept" -k2
gives 'id note\n2 "b\nz"\n1 x\n' 'id note\n1 x\n2 "b\nz"\n' --csv -t ' '
printf 'note\n"b\nz"\nx\ny\n' >column.CSV
run 2 wsort -o column.CSV column.CSV
matches "$output" 'not replaced'
refuses "\\xff\\xfe$(printf %b "$table" | od -An -v -tx1 | tr -d '\n' | sed 's/ \(..\)/\\x\1\\x00/g')" "$kept"
refuses "id,note\n2,\"$(seq 100000)\"\n1,x\n" "$kept" --header -k1,1n
gives "$table" '1,x\n2,"b\nid,note\nz"\n' --lines
ln -s "$build/wsort" sort
run 0 ./sort -t, -k2 -o input input
says ''

# Words, prose and code are no tables.
for text in 'a\n"b\nc\nd"\ne\n' '"Well, no,\nnot now."\nShe left.\nSo did he.\n' '"""\nA list\n"""\na,\nb,\nc,\nd,\n' \
    '9 a\n7 "the\n5 of\n3 end"\n2 to\n1 it\n' 'He said "not\nnow" and left.\nShe did not.\nNor I.\n'; do
    printf %b "$text" >input
    run 0 wsort -o input input
    says ''
done
printf 'So, then\nit is, "a word", and\nmore\nand, or, not, so\n' >input
run 0 wsort -k2 -o input input
says ''

# Joined files have marks further down, whose loss is told too.
printf 'b\n\xef\xbb\xbfa\n' >input
writes 'a\nb\n' '' input
run 0 wsort -o input input
says 'wsort: input:2: sorting it in place drops the byte-order mark*'
