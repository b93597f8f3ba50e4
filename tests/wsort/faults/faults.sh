# shellcheck shell=bash
# Sourced by the fault tests, which then run in an empty folder with these in it:
#   small, medium, large   shuffled lists of 40 KB, 400 KB and 7 MB; large spills under "${spill[@]}"
#   *.sorted               what wsort must make of each
#   out/, tmp/             for the output and for temporary files
source "$(dirname "${BASH_SOURCE[0]}")/../../support/check.sh"

# A copy, which other users can run too.
mkdir "$scratch/bin" "$scratch/work"
cp "$build/wsort" "$build/tests/inject" "$scratch/bin"
PATH=$scratch/bin:$PATH
shopt -s dotglob nullglob
umask 022
chmod 755 "$scratch" "$scratch/bin" "$scratch/bin/wsort" "$scratch/work"
cd "$scratch/work" || exit
mkdir out tmp

# shellcheck disable=SC2034 # for the tests
spill=(--lines -S 8M -T tmp)
# inject's status when a rule never applied.
unused=124

# list NAME LINES: each line is 100 bytes, so that few lines make a long list.
list() {
    seq 100001 $((100000 + $2)) | sed "s/\$/$(printf 'x%.0s' {1..93})/" >"$1.sorted"
    "$build/mklist" --shuffle <"$1.sorted" >"$1"
}
list small 400
list medium 4000
list large 70000

needs_inject() {
    inject -- true || skip "needs seccomp's user notifications, as of Linux 5.19"
}

same() {
    cmp -s "$1" "$2" || fail "$1 differs from $2"
}

# holds FOLDER NAME...: it has these entries, and no others.
holds() {
    local entries=("$1"/*)
    equal "${entries[*]#"$1"/}" "${*:2}"
}

# gives FILE COMMAND...: the command succeeds in silence, and writes what FILE has.
gives() {
    run 0 into result "${@:2}"
    said_only ''
    same result "$1"
}

into() {
    "${@:2}" >"$1"
}

# sweep PREPARE CHECK 'CALLS FILES' ACTION ARGUMENTS...: applies the action to the first such call,
# in another run to the second, and so on to the last. The arguments are inject's others. CHECK
# finds the run's $status, its standard output in `result`, and its messages in $output.
sweep() {
    local n
    for ((n = 1; ; n++)); do
        "$1"
        status=0
        inject "$3 $n $4" "${@:5}" >result 2>messages || status=$?
        ((status != unused)) || break
        output="$(<messages)"$'\n'"(status $status from: inject '$3 $n $4' ${*:5})"
        "$2"
    done
    ((n > 1)) || fail "no call matches '$3' in: ${*:5}"
}
