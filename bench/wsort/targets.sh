# shellcheck shell=bash disable=SC2154 # the variables are run.sh's
# The targets of wsort's benchmark. Each prints a row, unless one of its cases did not run.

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

# between FIRST SECOND CONDITION TEXT, for two keys of `micros`.
between() {
    [[ ${micros[$1]-} && ${micros[$2]-} ]] || return 0
    verdict "${micros[$1]}" "${micros[$2]}" "$3" "$4"
}

# at_most OURS THEIRS PERCENT TEXT
at_most() {
    [[ $1 && $2 ]] || return 0
    verdict "$1" "$2" "100 * $1 <= $3 * $2" "$4"
}

# against_base CASE PERCENT TEXT
against_base() {
    at_most "${micros["$1 wsort"]-}" "${micros["$1 base"]-}" "$2" \
        "$1: at most $(decimal "$2" 100 1) x the time $3"
}

# against_sort_or_read TIMES_SORT TIMES_READ CASE...: each case by itself.
against_sort_or_read() {
    local name ours read
    for name in "${@:3}"; do
        read=$(total read "$name") || continue
        ours=$(total wsort "$name")
        verdict "${micros["$name sort"]}" "$ours" "hundredths >= $1 * 100 || $ours <= $2 * $read" \
            "$name: at least $1 x GNU sort, or at most $2 x the read ($(decimal "$ours" "$read" 1) x)"
    done
}

picoseconds_a_byte() {
    [[ -z ${micros["$1 wsort"]-} ]] || echo $((1000000 * ${micros["$1 wsort"]} / ${bytes[$1]}))
}

memory_target() {
    local name worst='' most=0 allowed=1 used limit
    for name; do
        [[ ${peak["$name wsort"]-} && $name != *:collate ]] || continue
        [[ " ${KEY_CASES[*]} ${LIST_CASES[*]} ${TABLE_CASES[*]} " != *" $name "* ]] || continue
        used=${peak["$name wsort"]}
        limit=$((115 * ${bytes[$name]} / 100 / 1024 + 32 * 1024))
        ((used * allowed <= most * limit)) || worst=$name most=$used allowed=$limit
    done
    [[ -z $worst ]] || at_most "$most" "$allowed" 100 \
        "peak memory over 1.15 x the input + 32 MiB: at most 1 (worst: $worst)"
}

list_targets() {
    local variant
    for variant in core2 small-pages; do
        against_sort 25 {wlist5,wlist6}:"$variant"
        against_sort 25 {dict,text}:"$variant"
    done
    against_sort 12 paths
    against_sort_or_read 15 5 "${WORD_SHAPES[@]}" "${RECORD_SHAPES[@]}" "${LONG_SHAPES[@]}" \
        "${SHORT_SHAPES[@]/%/:lines}" "${LONG_SHAPES[@]/%/:lines}"
    # Words must meet both, since this one is the stricter where GNU sort is quick.
    against_sort_or_read 8 3 "${WORD_SHAPES[@]}"
    against_sort 1 words400
    against_sort 5 words200k
}

option_targets() {
    against_sort 12 dict:pipe
    against_sort 12 dict:file
    against_sort 20 text:unique
    against_sort 20 text:count
    against_base dict:pipe 160 'from a file'
}

order_targets() {
    local target
    for target in sorted=50 reversed=60 joined=80 sorted:check=20 sorted:merge=70; do
        against_base "${target%=*}" "${target#*=}" 'of the same words shuffled'
    done
}

locale_targets() {
    local name
    for name in {dict,text,cyrillic,urls,csv}:collate; do
        against_sort 12 "$name"
    done
    against_sort 8 log:collate
    against_sort 1 giant:collate
    against_sort 1 three-lines:pipe
    for name in "${LOCALE_CASES[@]}"; do
        at_most "${peak["$name wsort"]-}" "${peak["$name sort"]-}" 100 \
            "$name: at most GNU sort's memory"
    done
}

key_targets() {
    local name
    for name in "${KEY_CASES[@]}" "${TABLE_CASES[@]}"; do
        against_sort 8 "$name"
        at_most "${peak["$name wsort"]-}" $((160 * ${bytes[$name]-0} / 100 / 1024 + 32 * 1024)) 100 \
            "$name: peak memory over 1.6 x the input + 32 MiB: at most 1"
    done
}

table_targets() {
    at_most "${micros[quoted-table:columns wsort]-}" "${micros[table:columns wsort]-}" 150 \
        'quoted cells: at most 1.5 x the time of the same table without'
    between 'quoted-table:columns duckdb' 'quoted-table:columns wsort' 'hundredths >= 300' \
        'quoted-table:columns: at least 3 x DuckDB'
}

list_operation_targets() {
    local name
    for name in "${LIST_CASES[@]}"; do
        between "$name sort" "$name wsort" 'hundredths >= 1000' "$name: at least 10 x its pipeline"
    done
}

scaling_targets() {
    local serial=${micros[dict:means serial]-}
    against_sort 5 1G:spill
    against_sort 15 huge:spill
    between '1G:spill wsort' '100M:spill wsort' 'hundredths < 1200' \
        'ten times the input, spilling: at most 12 x the time'
    at_most "$(picoseconds_a_byte huge:memory)" "$(picoseconds_a_byte dict)" 135 \
        "a byte's cost at $((${bytes[huge:memory]-0} / MB)) MB over that in dict: at most 1.35"
    between 'dict:means 1' 'dict:means 2' 'hundredths >= 170' 'two threads: at least 1.7 x one'
    between 'dict:means 16' 'dict:means 2' 'hundredths < 130' '16 threads: at most 1.3 x two'
    [[ -z $serial ]] || verdict $((100 * serial)) "${micros[dict:means 1]}" 'hundredths < 300' \
        'the serial share: under 3 %'
}

# target_rows CASE...
target_rows() {
    list_targets
    option_targets
    order_targets
    locale_targets
    key_targets
    table_targets
    list_operation_targets
    scaling_targets
    memory_target "$@"
}
