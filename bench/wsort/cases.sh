# shellcheck shell=bash disable=SC2034,SC2154,SC2317 # run.sh has the variables and makes the calls
# The cases of wsort's benchmark: a list, and the commands that are timed on it.

MB=1000000

WORD_SHAPES=(sorted reversed nearly-sorted equal few prefix tiny-alphabet digits cyrillic short)
RECORD_SHAPES=(urls csv stamps)
LONG_SHAPES=(log long) # their lines pass 100 bytes, so they always run with --lines
SHORT_SHAPES=(paths "${WORD_SHAPES[@]}" "${RECORD_SHAPES[@]}")
KEY_CASES=(numbers:numeric csv:numeric-field csv:two-keys versions:version log:field)
TWO_KEYS=(-t "," -k "3,3" -k "4,4nr") # of csv: the city, and then the amount
LIST_CASES=(text:{by-count,repeated,without,keep-order})
TABLE_CASES=({table,quoted-table}:columns)
LOCALE_CASES=({dict,text,cyrillic,urls,csv,log,giant}:collate)

DEFAULT_CASES=(wlist5 wlist6 dict text "${SHORT_SHAPES[@]}" "${LONG_SHAPES[@]}"
    "${SHORT_SHAPES[@]/%/:lines}" words400 words200k dict:pipe dict:file text:unique text:count
    {wlist5,wlist6,dict,text}:{core2,small-pages} "${LOCALE_CASES[@]}" three-lines:pipe
    joined sorted:{check,merge} dict:bgzip dict:means
    {dict,1G}:cold {100M,1G}:spill "${KEY_CASES[@]}" "${LIST_CASES[@]}" "${TABLE_CASES[@]}")
CASES=("${DEFAULT_CASES[@]}" "${LONG_SHAPES[@]/%/:lines}" huge:memory huge:spill)

# enter NAME COMMAND...
enter() {
    entrants[$1]=$(printf '%q ' "${@:2}")
}

# enter_both WRAPPER...: wsort and GNU sort, each behind the wrapper and with the flags in $flags.
# GNU sort takes the largest of several -S, so its usual one is left out if the flags have one.
enter_both() {
    local memory=(-S4G)
    [[ " ${flags[*]}" != *' -S'* ]] || memory=()
    enter wsort "$@" "$BUILT/wsort" "${flags[@]}"
    enter sort "$@" sort "${memory[@]}" --parallel="$(usable_cpus)" "${flags[@]}"
}

keep_all_lines() {
    entrants[wsort]+='--lines '
    keep_words() { cat; }
}

# enter_keys FLAG...: with keys, wsort drops no line.
enter_keys() {
    flags=("$@")
    enter_both
    keep_words() { cat; }
}

# enter_collating WRAPPER...: as enter_both, in a UTF-8 locale.
enter_collating() {
    "$ROOT/scripts/need.sh" locales
    [[ -d $scratch/de_DE.UTF-8 ]] || localedef -i de_DE -f UTF-8 "$scratch/de_DE.UTF-8"
    enter_both "$@" env LOCPATH="$scratch" LC_ALL=de_DE.UTF-8
    entrants[wsort]+='--collate '
}

# The entrant `base` is wsort on another form of the same words, of whose time a case may take a
# share. This form is the shuffled one.
enter_shuffled() {
    "$BUILT/mklist" --shuffle <"$list" >"$scratch/shuffled"
    enter base "$BUILT/wsort" "$scratch/shuffled"
}

# enter_bgzipped CASE: wsort unpacks the list itself, and the others get it from bgzip.
enter_bgzipped() {
    if ! command -v bgzip >/dev/null; then
        notes+=("$1 did not run, since there is no bgzip; Debian has it in the package tabix")
        return
    fi
    bgzip <"$list" >"$scratch/packed.gz"
    # shellcheck disable=SC2016 # the entrant's shell expands it
    enter_both sh -c 'bgzip -dc "$0" | "$@"' "$scratch/packed.gz"
    entrants[base]=${entrants[wsort]}
    enter wsort "$BUILT/wsort" "$scratch/packed.gz"
}

# enter_pipeline SCRIPT FLAG...: wsort with the flags, against the pipeline that they replace. In
# the script, `sort` has its usual flags.
enter_pipeline() {
    enter wsort "$BUILT/wsort" "${@:2}"
    enter sort bash -o pipefail -c \
        "sort() { command sort -S4G --parallel=$(usable_cpus) \"\$@\"; }; $1"
}

# enter_table CASE: wsort and DuckDB sort the table by its city and amount. The id settles ties,
# as -s does. DuckDB is told the layout, and has the list by name, so that it can read in parallel.
enter_table() {
    enter wsort "$BUILT/wsort" -s --column=city --column=amount:nr
    if ! command -v duckdb >/dev/null; then
        notes+=("$1 ran without DuckDB; to get it: conda install -c conda-forge duckdb-cli")
        return
    fi
    enter duckdb duckdb -init /dev/null -bail -c "SET threads = $(usable_cpus);
        COPY (FROM read_csv('${list//\'/\'\'}', auto_detect = false,
        header = true, quote = '\"', escape = '\"', columns = {id: 'INTEGER', name: 'VARCHAR',
        city: 'VARCHAR', amount: 'DECIMAL(9, 2)', note: 'VARCHAR'}) ORDER BY city, amount DESC, id)
        TO '/dev/stdout' (FORMAT csv, HEADER, USE_TMP_FILE false)"
}

# Each row on one line, with \1 for its line breaks and \2 for the commas within its cells.
join_rows() {
    awk -F '"' -v OFS='"' '{
        for (i = 2 - open; i <= NF; i += 2) gsub(/,/, "\2", $i)
        open = (open + (NF > 0 ? NF - 1 : 0)) % 2
        printf "%s%s", $0, open ? "\1" : "\n"
    }'
}

# What the entrants of a table owe, by way of GNU sort. It has no quotes, since DuckDB writes only
# those that are needed.
sort_table() {
    head -n 1 "$list"
    tail -n +2 "$list" | join_rows | tr -d '"' |
        sort -S1G -T "$scratch" -s "${TWO_KEYS[@]}" | tr '\1\2' '\n,'
}

keep_counted_words() {
    grep -aE '^ *[0-9]+ .{1,100}$'
}

# choose_list CASE: sets list.
choose_list() {
    local size part
    list=$scratch/large
    case $1 in
    100M:* | 1G:*) repeat_dict "${1%:*}B" >"$list" ;;
    giant:*) join_dict $((20 * MB)) >"$list" ;;
    three-lines:*) printf '%s\n' pear Apple fig >"$list" ;;
    joined) for part in 1 2 3; do split -n "r/$part/3" "$(find_list sorted)"; done >"$list" ;;
    huge:*)
        rm -f "$list" "$scratch/output"
        size=$((10000 * MB))
        if [[ $1 == *:memory ]]; then
            size=$((8000 * MB))
            # The list is held twice, in the page cache and by wsort, which needs some more.
            size_down "$1" memory $(($(available_memory) * 2 / 5))
        fi
        size_down "$1" disk "$(disk_room)"
        repeat_dict "$size" >"$list"
        ;;
    *)
        list=$(find_list "${1%:*}")
        return
        ;;
    esac
    sync "$list"
}

# set_up_case NAME: sets list, sink, rounds and entrants, and defines keep_words and before_run.
set_up_case() {
    local name=${1%:*} flags=() known
    sink=/dev/null
    keep_words() { "$BUILT/bench/keep_words"; }
    before_run() { :; }
    choose_list "$1"
    case $1 in # short times vary more than long ones
    words400 | three-lines:pipe) rounds=$((100 * runs)) ;;
    words200k) rounds=$((20 * runs)) ;;
    *:means) rounds=$((5 * runs)) ;;
    dict:cold) rounds=$((3 * runs)) ;;
    log:collate | giant:collate) ;;
    *:collate | 1G:spill | huge:spill) rounds=$(((runs + 2) / 3)) ;;
    esac

    case $1 in
    three-lines:pipe) enter_collating sh -c 'cat | "$@"' sh && keep_all_lines ;;
    *:pipe) enter_both sh -c 'cat | "$@" | cat' sh && enter base "$BUILT/wsort" ;;
    *:bgzip) enter_bgzipped "$1" ;;
    *:check) flags=(-c) && enter_both && enter_shuffled ;;
    *:merge)
        split -n r/2 "$list" "$scratch/half-"
        flags=(-m "$scratch"/half-a{a,b})
        enter_both && enter_shuffled
        ;;
    *:file) enter_both && sink=$scratch/output ;;
    *:unique) flags=(-u) && enter_both ;;
    *:count)
        enter_pipeline 'sort | uniq -c' --count
        keep_words() { keep_counted_words; }
        ;;
    *:numeric) enter_keys -n ;;
    *:numeric-field) enter_keys -t, -k4,4n ;;
    *:field) enter_keys -s -k10,10n ;;
    *:two-keys) enter_keys "${TWO_KEYS[@]}" ;;
    *:columns) enter_table "$1" ;;
    *:version) enter_keys -V ;;
    *:by-count)
        enter_pipeline 'sort | uniq -c | sort -rn' --by-count --count
        keep_words() { keep_counted_words | sort -k1,1nr -k2; } # the pipeline reverses ties
        ;;
    *:repeated) enter_pipeline 'sort | uniq -d' --repeated ;;
    *:without)
        known=$(find_list dict)
        enter_pipeline "sort -u | comm -23 - <(sort -u $(printf %q "$known"))" -u --without "$known"
        ;;
    *:keep-order) enter_pipeline "awk '!seen[\$0]++'" -u --keep-order ;;
    *:core2)
        enter_both env GLIBC_TUNABLES="glibc.cpu.hwcaps=$PAST_CORE2"
        ! is_x86_64 || entrants[wsort]+=--kernel=sse2
        ;;
    *:small-pages) enter_both "$BUILT/bench/small_pages" ;;
    *:collate)
        [[ $name != csv ]] || flags=("${TWO_KEYS[@]}")
        enter_collating
        [[ $name == dict ]] || keep_all_lines
        ;;
    huge:memory)
        # A folder that does not exist makes a spill fail, where it would pass for a sort in memory.
        enter wsort "$BUILT/bench/confine" "$(usable_cpus)" $(($(available_memory) >> 20)) \
            "$BUILT/wsort" -S"$(($(wc -c <"$list") * 3 / 2 >> 10))K" -T "$scratch/none"
        ;;
    huge:spill)
        flags=(-S1G -T "$scratch")
        enter_both "$BUILT/bench/confine" "$(usable_cpus)" 4096
        ;;
    *:spill) flags=(-S64M -T "$scratch") && enter_both ;;
    *:means)
        enter 1 "$BUILT/wsort" --parallel=1
        enter 2 "$BUILT/wsort" --parallel=2
        enter 16 "$BUILT/wsort" --parallel=16
        enter mutex "$BUILT/wsort" --parallel=2 --allocator=mutex
        ;;
    *:cold)
        [[ $name == dict ]] || flags=(-S64M -T "$scratch")
        # With so few descriptors wsort does without its rings.
        enter io_uring sh -c 'exec "$@"' sh "$BUILT/wsort" "${flags[@]}"
        enter pread sh -c 'ulimit -n 16 && exec "$@"' sh "$BUILT/wsort" "${flags[@]}"
        before_run() { sync "$list" && dd if="$list" iflag=nocache count=0 status=none; }
        ;;
    *)
        enter_both
        enter read dd bs=128k status=none
        ! is_among "$1" sorted reversed joined || enter_shuffled
        if [[ $1 == *:lines ]] || is_among "$name" "${LONG_SHAPES[@]}"; then
            keep_all_lines
        elif ((peers)); then
            enter qsort "$BUILT/bench/qsort_solution"
            enter ips4o "$BUILT/bench/ips4o_solution"
        fi
        ;;
    esac
}
