#!/usr/bin/env bash
# --debug underlines what GNU sort's does, and the cells of a table.
source "$(dirname "$0")/../../support/check.sh"
cd "$scratch"

printf 'id,note\r\n"1,5","b\nz"\r\nx,"a"\r\n' >table
run 0 "$build/wsort" --debug --column=id:n --column=note table
equal "$stdout" $'id,note\r
"1,5","b>z"
 ___
       ___
___________
x,"a"
^ no match for key
   _
_____'

for flags in -c -C '-o out' --count; do
    # shellcheck disable=SC2086
    run 2 "$build/wsort" --debug $flags table
    said '--debug: is for reading'
done

[[ $(sort --version) == *'GNU coreutils'* ]] || skip 'needs GNU sort'
ln -s "$build/wsort" sort
printf 'a\tb  -12.5x\n\n  x 3K jan \nÄö 0.0e1 feb\n日本 \xff\1 1,2\na\tb  -12.5x\n' >lines
for locale in C C.UTF-8; do
    for flags in '' -u -r -f -b -V -bn '-n -s' -k2,2 -k2,2d '-k3n -k1.2,1.3' '-k2g -s' \
        '-k2h -k3M -u' '-t, -k2,1' -k2.2b,3.1 '-z -k2' -k1,1 -k1.2n -k1.3,1.4; do
        # shellcheck disable=SC2086
        for program in sort ./sort; do
            LC_ALL=$locale "$program" --debug $flags lines >"${#program}.output" 2>"${#program}.errors"
        done
        run 0 diff -a 4.output 6.output
        run 0 diff <(grep ' key ' 4.errors) <(grep ' key ' 6.errors)
    done
done
