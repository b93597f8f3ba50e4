# shellcheck shell=bash disable=SC2154 # the variables are run.sh's
# The tables of wsort's benchmark, from the times in `micros`.

milliseconds() {
    if [[ ${micros[$1]-} ]]; then decimal "${micros[$1]}" 1000 1; else echo -; fi
}

time_rows() {
    local name entrant
    printf 'case\tMB\twsort\tGNU sort\tqsort\tIPS4o\tcopy\tratio\twsort MiB\tsort MiB\n'
    for name; do
        [[ ${micros["$name sort"]-} ]] || continue
        printf '%s\t%s' "$name" "$(decimal "${bytes[$name]}" 1000000 1)"
        for entrant in wsort sort qsort ips4o copy; do
            printf '\t%s' "$(milliseconds "$name $entrant")"
        done
        printf '\t%s' "$(decimal "${micros["$name sort"]}" "${micros["$name wsort"]}" 1)" \
            "$(decimal "${peak["$name wsort"]}" 1024 1)" "$(decimal "${peak["$name sort"]}" 1024 1)"
        echo
    done
}

# total ENTRANT CASE...: fails unless all of the cases ran.
total() {
    local name sum=0
    for name in "${@:2}"; do
        [[ ${micros["$name $1"]-} ]] || return
        sum=$((sum + micros["$name $1"]))
    done
    echo "$sum"
}

# verdict NUMERATOR DENOMINATOR CONDITION TEXT. The condition speaks of `hundredths` of the ratio.
verdict() {
    local word=MISSED
    # shellcheck disable=SC2034
    local hundredths=$((100 * $1 / $2))
    ! (($3)) || word=met
    printf '%s\t%s\t%s\n' "$word" "$(decimal "$1" "$2" 2)" "$4"
}

# against_sort TIMES CASE...
against_sort() {
    local ours theirs names=${*:2}
    ours=$(total wsort "${@:2}") && theirs=$(total sort "${@:2}") || return 0
    verdict "$theirs" "$ours" "hundredths >= $1 * 100" "${names// / + }: at least $1 x GNU sort"
}

shape_target() {
    local ours copy
    ours=$(total wsort "$1") && copy=$(total copy "$1") || return 0
    verdict "${micros["$1 sort"]}" "$ours" "hundredths >= 800 || $ours <= 3 * $copy" \
        "$1: at least 8 x GNU sort, or within 3 x of the copy ($(decimal "$ours" "$copy" 1) x)"
}

# between FIRST SECOND CONDITION TEXT, for two keys of `micros`.
between() {
    [[ ${micros[$1]-} && ${micros[$2]-} ]] || return 0
    verdict "${micros[$1]}" "${micros[$2]}" "$3" "$4"
}

memory_target() {
    local name worst='' most=0 share
    for name; do
        [[ ${peak["$name wsort"]-} && $name != *:collate ]] || continue
        share=$((1000 * 1024 * peak["$name wsort"] / (13 * ${bytes[$name]} / 10 + (32 << 20))))
        ((share <= most)) || worst=$name most=$share
    done
    [[ -z $worst ]] || verdict "$most" 1000 "$most <= 1000" \
        "peak memory over 1.3 x the input + 32 MiB: at most 1 (worst: $worst)"
}

target_rows() {
    local name
    against_sort 20 wlist5 wlist6
    against_sort 20 dict text
    for name in "${SHAPES[@]}"; do
        shape_target "$name"
    done
    against_sort 12 dict:pipe
    against_sort 12 dict:file
    against_sort 20 text:unique
    against_sort 20 text:count
    against_sort 12 {dict,text}:core2
    against_sort 12 {dict,text}:small-pages
    against_sort 1 words400
    against_sort 5 words200k
    against_sort 2 dict:collate
    against_sort 5 1G:spill
    between '1G:spill wsort' '100M:spill wsort' 'hundredths < 1200' \
        'ten times the input, spilling: at most 12 x the time'
    between 'dict:means 1' 'dict:means 2' 'hundredths >= 170' 'two threads: at least 1.7 x one'
    between 'dict:means 16' 'dict:means 2' 'hundredths < 130' '16 threads: at most 1.3 x two'
    between 'dict:means serial' 'dict:means 1' 'hundredths < 5' 'the serial share: under 0.05'
    memory_target "$@"
}

report() {
    local key
    printf '\nReal time in ms, best of %s or more, outputs checked. The ratio is GNU sort to wsort.\n' \
        "$(counted "$runs" run)"
    time_rows "$@" | print_table l
    echo
    for key in dict:means\ {1,2,16,mutex,serial} dict:cold\ {io_uring,pread}; do
        [[ -z ${micros[$key]-} ]] || printf '%s\t%s ms\n' "$key" "$(milliseconds "$key")"
    done | print_table l
    printf '\nTargets, on the cases that ran:\n'
    target_rows "$@" | print_table lrl
}
