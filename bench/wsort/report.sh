# shellcheck shell=bash disable=SC2154 # the variables are run.sh's
# The tables of wsort's benchmark, from the times in `micros`.

milliseconds() {
    if [[ ${micros[$1]-} ]]; then decimal "${micros[$1]}" 1000 1; else echo -; fi
}

mebibytes() {
    if [[ ${peak[$1]-} ]]; then decimal "${peak[$1]}" 1024 1; else echo -; fi
}

# ratio FIRST SECOND PLACES, for two keys of `micros`.
ratio() {
    if [[ ${micros[$1]-} ]]; then decimal "${micros[$1]}" "${micros[$2]}" "$3"; else echo -; fi
}

time_rows() {
    local name entrant columns=(wsort sort read) titles=$'wsort\tGNU sort\tread'
    ((!peers)) || columns+=(qsort ips4o) titles+=$'\tqsort\tIPS4o'
    printf 'case\tMB\t%s\tratio\twsort MiB\tsort MiB\n' "$titles"
    for name; do
        [[ ${micros["$name wsort"]-} ]] || continue
        printf '%s\t%s' "$name" "$(decimal "${bytes[$name]}" "$MB" 1)"
        for entrant in "${columns[@]}"; do
            printf '\t%s' "$(milliseconds "$name $entrant")"
        done
        printf '\t%s' "$(ratio "$name sort" "$name wsort" 1)" "$(mebibytes "$name wsort")" \
            "$(mebibytes "$name sort")"
        echo
    done
}

# wsort against itself, and the peer of tables.
means_rows() {
    local key name
    for key in dict:means\ {1,2,16,mutex,serial} {dict,1G}:cold\ {io_uring,pread} \
        "${TABLE_CASES[@]/%/ duckdb}"; do
        [[ -z ${micros[$key]-} ]] || printf '%s\t%s ms\n' "$key" "$(milliseconds "$key")"
    done
    for name; do
        [[ -z ${micros["$name base"]-} ]] || printf '%s over its base of %s ms\t%s x\n' "$name" \
            "$(milliseconds "$name base")" "$(ratio "$name wsort" "$name base" 2)"
    done
    for name in {dict,1G}:cold; do
        [[ -z ${micros["$name pread"]-} ]] ||
            printf '%s gain from io_uring\t%s x\n' "$name" "$(ratio "$name pread" "$name io_uring" 2)"
    done
}

# rival_row NUMBER ENTRANT CASE...: prints nothing unless the rival ran on all of the cases.
rival_row() {
    local ours theirs names=${*:3}
    ours=$(total "$2" "${@:3}") && theirs=$(total "$2@$1" "${@:3}") || return 0
    names=${names// / + }
    [[ $2 == wsort ]] || names+=" $2"
    printf '%s\t%s\t%s\t%s\n' "$names" "$(decimal "$ours" 1000 1)" "$(decimal "$theirs" 1000 1)" \
        "$(decimal "$theirs" "$ours" 2)"
}

# rival_rows NUMBER CASE...
rival_rows() {
    local name entrant variant
    printf 'case\twsort\trival\tratio\n'
    for name in "${@:2}"; do
        for entrant in wsort 1 2 16 mutex io_uring pread; do
            rival_row "$1" "$entrant" "$name"
        done
    done
    for variant in '' :core2; do
        rival_row "$1" wsort {wlist5,wlist6}"$variant"
        rival_row "$1" wsort {dict,text}"$variant"
    done
}

report() {
    local i
    printf '\nThe best real time in ms, outputs checked. The ratio is GNU sort to wsort.\n'
    time_rows "$@" | print_table l
    echo
    means_rows "$@" | print_table l
    for i in "${!rivals[@]}"; do
        printf '\nAgainst %s. A ratio above 1 means that wsort is faster.\n' "${rivals[i]}"
        rival_rows "$i" "$@" | print_table l
    done
    printf '\nTargets, on the cases that ran:\n'
    target_rows "$@" | print_table lrl
    ((${#notes[@]} == 0)) || printf '%s\n' '' "${notes[@]}"
}
