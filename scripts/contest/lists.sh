# shellcheck shell=bash
# Finds a list by name or path, and makes it if need be. Nothing is written outside data/lists/,
# and nothing is replaced there but generated lists, so a user's own list is never overwritten.

is_stand_in() {
    [[ $1 == *.stand-in ]]
}

# is_named_by PROGRAM NAME: whether the program makes a list of that name.
is_named_by() {
    [[ $'\n'$("$1" --names)$'\n' == *$'\n'"$2"$'\n'* ]]
}

# make_list NAME: prints the path of a list that we can make.
make_list() {
    local name=$1 path=$ROOT/data/lists/$1 mklist=$BUILT/mklist names
    local real=$ROOT/scripts/contest/real-lists.sh
    if is_named_by "$mklist" "$name"; then
        if [[ $name == wlist* ]]; then path+=.stand-in; else path+=.generated; fi
        if [[ ! $path -nt $mklist ]]; then
            say "making ${path##*/}"
            write_whole "$path" "$mklist" "$name" || die "cannot make $path"
        fi
    elif is_named_by "$real" "$name"; then
        "$real" "$name" || exit 2
    else
        names=$("$mklist" --names && "$real" --names)
        die "$name: no such file, here or in data/, and none of: ${names//$'\n'/ }"
    fi
    printf '%s\n' "$path"
}

# find_list NAME_OR_PATH: prints the path.
find_list() {
    local path
    if [[ $1 == */* ]]; then
        printf '%s\n' "$1"
        return
    fi
    for path in "./$1" "$ROOT/data/$1" "$ROOT/data/lists/$1"; do
        # A dangling link counts: its owner should hear of it, not get a stand-in.
        if [[ (-e $path || -L $path) && ! -d $path ]]; then
            printf '%s\n' "$path"
            return
        fi
    done
    make_list "$1"
}

require_usable_list() {
    [[ -e $1 ]] || die "$1: no such file"
    [[ -f $1 ]] || die "$1: not a regular file, which a list must be, for it is read many times"
    [[ -r $1 ]] || die "$1: not readable"
}
