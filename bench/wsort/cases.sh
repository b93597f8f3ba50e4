# shellcheck shell=bash disable=SC2034,SC2154,SC2317 # run.sh has the variables and makes the calls
# The cases of wsort's benchmark: a list, and the commands that are timed on it.

SHAPES=(paths sorted reversed nearly-sorted equal few prefix tiny-alphabet digits cyrillic short)
CASES=(wlist5 wlist6 dict text "${SHAPES[@]}" words400 words200k
    dict:pipe dict:file text:unique text:count {dict,text}:{core2,small-pages}
    dict:collate dict:means dict:cold 100M:spill 1G:spill)

# enter NAME COMMAND...
enter() {
    entrants[$1]=$(printf '%q ' "${@:2}")
}

# enter_both WRAPPER...: wsort and GNU sort, each behind the wrapper and with the flags in $flags.
enter_both() {
    enter wsort "$@" "$BUILT/wsort" "${flags[@]}"
    enter sort "$@" sort -S4G --parallel="$(usable_cpus)" "${flags[@]}"
}

# dict over and over, each time with another last letter, up to so many bytes.
repeat_dict() {
    local letter dict
    dict=$(find_list dict)
    for letter in {a..z}; do
        sed "s/\$/$letter/" "$dict" || break
    done | head -c "$1" || true
}

# set_up_case NAME: sets list, sink and entrants, and defines keep_words and before_run.
set_up_case() {
    local name=${1%:*} flags=()
    sink=/dev/null
    keep_words() { "$BUILT/bench/keep_words"; }
    before_run() { :; }
    if [[ $1 == *:spill ]]; then
        list=$scratch/large
        repeat_dict "${name}B" >"$list"
        sync "$list"
    else
        list=$(find_list "$name")
    fi
    case $name in # times this short vary more
    words400) rounds=$((100 * runs)) ;;
    words200k) rounds=$((20 * runs)) ;;
    esac

    case $1 in
    *:pipe) enter_both sh -c 'cat | "$@" | cat' sh ;;
    *:file) enter_both && sink=$scratch/output ;;
    *:unique) flags=(-u) && enter_both ;;
    *:count)
        enter wsort "$BUILT/wsort" --count
        enter sort sh -c "sort -S4G --parallel=$(usable_cpus) | uniq -c"
        keep_words() { grep -aE '^ *[0-9]+ .{1,100}$'; }
        ;;
    *:core2)
        enter_both env GLIBC_TUNABLES="glibc.cpu.hwcaps=$PAST_CORE2"
        ! is_x86_64 || entrants[wsort]+=--kernel=sse2
        ;;
    *:small-pages) enter_both "$BUILT/bench/small_pages" ;;
    *:collate)
        "$ROOT/scripts/need.sh" locales
        localedef -i de_DE -f UTF-8 "$scratch/de_DE.UTF-8"
        enter_both env LOCPATH="$scratch" LC_ALL=de_DE.UTF-8
        entrants[wsort]+=--collate
        ;;
    *:spill) flags=(-T "$scratch") && enter_both && entrants[wsort]+=-S64M &&
        entrants[sort]=${entrants[sort]/-S4G/-S64M} ;;
    *:means)
        enter 1 "$BUILT/wsort" --parallel=1
        enter 2 "$BUILT/wsort" --parallel=2
        enter 16 "$BUILT/wsort" --parallel=16
        enter mutex "$BUILT/wsort" --parallel=2 --allocator=mutex
        rounds=$((5 * runs))
        ;;
    *:cold)
        # With so few descriptors wsort does without its rings.
        enter io_uring sh -c 'exec "$@"' sh "$BUILT/wsort"
        enter pread sh -c 'ulimit -n 16 && exec "$@"' sh "$BUILT/wsort"
        before_run() { sync "$list" && dd if="$list" iflag=nocache count=0 status=none; }
        rounds=$((3 * runs))
        ;;
    *)
        enter_both
        enter qsort "$BUILT/bench/qsort_solution"
        enter ips4o "$BUILT/bench/ips4o_solution"
        enter copy dd bs=128K status=none
        ;;
    esac
}
