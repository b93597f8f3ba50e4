#!/usr/bin/env bash
# The recipe for several machines in docs/wsort.md, on this machine alone.
source "$(dirname "$0")/common.sh"
unset SHELL "${!PARALLEL@}"
export HOME=$scratch TMPDIR=$scratch PATH=$build:$PATH

needs parallel
# moreutils has another program of that name.
[[ $(parallel --version 2>/dev/null) == 'GNU parallel'* ]] || needs 'GNU parallel'

recipe=$(example wsort.md sh 'Several machines')

# With duplicates, both cases, empty and overlong lines, CRs, and no last newline.
awk 'BEGIN {
    for (i = 0; i < 30000; i++) {
        n = i * 7919 % 10007
        if (n % 50 == 0) print ""
        else printf (n % 50 == 1 ? "%0200d\n" : i % 3 ? "%x\n" : i % 2 ? "%X\n" : "%x\r\n"), n
    }
    printf "last"
}' >words

for flags in '' -r '-f -u'; do
    run 0 sh -c "${recipe//--lines/--lines $flags}"
    run 0 sh -c "sort $flags words | cmp - sorted"
done
run 0 sh -c "${recipe/ -m / -m --count }"
run 0 sh -c 'sort words | uniq -c | cmp - sorted'

# Fewer lines than parts.
printf 'b\na\n' >words
run 0 sh -c "$recipe"
equal "$(<sorted)" $'a\nb'

# A part that fails leaves the old result.
fake wsort "case \$* in *parts/ac) exit 2 ;; esac; exec '$build/wsort' \"\$@\""
seq 100 >words
run 2 sh -c "$recipe"
equal "$(<sorted)" $'a\nb'

# Other machines, each of them a folder that a stand-in for ssh enters.
needs rsync
rm -r parts
mkdir one two
printf '%s\n' one two >machines
fake wsort "echo \"\$PWD\" >>'$scratch/places'; exec '$build/wsort' \"\$@\""
# Like a login, it sets HOME and SHELL: parallel starts each job over there with that shell.
# shellcheck disable=SC2016 # for the stand-in's shell
fake ssh 'while [ ! -d "$HOME/$1" ]; do shift || exit; done
          cd "$HOME/$1" && shift && { [ "$1" != -- ] || shift; } &&
          HOME=$PWD SHELL=/bin/sh exec sh -c "$*"'
run 0 sh -c "${recipe/parallel /parallel --sshloginfile machines --trc {\}.sorted }"
run 0 sh -c 'sort words | cmp - sorted'
equal "$(grep -cE '/(one|two)$' places)" 16
equal "$(find one two -type f)" ''
