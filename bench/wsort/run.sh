#!/usr/bin/env bash
# Usage: bench/wsort/run.sh [--runs N] [--peers] [--against PROGRAM]... [CASE]...
#
# Times wsort beside its peers, and holds the times against its targets. See docs/speed.md.
set -euo pipefail

ROOT=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=scripts/contest/common.sh
source "$ROOT/scripts/contest/common.sh"
# shellcheck source=scripts/contest/format.sh
source "$ROOT/scripts/contest/format.sh"
# shellcheck source=scripts/contest/lists.sh
source "$ROOT/scripts/contest/lists.sh"
# shellcheck source=scripts/contest/machine.sh
source "$ROOT/scripts/contest/machine.sh"
# shellcheck source=scripts/contest/judge.sh
source "$ROOT/scripts/contest/judge.sh"
# shellcheck source=bench/wsort/cases.sh
source "$ROOT/bench/wsort/cases.sh"
# shellcheck source=bench/wsort/large.sh
source "$ROOT/bench/wsort/large.sh"
# shellcheck source=bench/wsort/report.sh
source "$ROOT/bench/wsort/report.sh"
# shellcheck source=bench/wsort/targets.sh
source "$ROOT/bench/wsort/targets.sh"

runs=3
peers=0
rivals=()
notes=()
declare -A micros peak bytes # by "CASE ENTRANT"; the last by case

# stopwatch_for ENTRANT: runs the entrant once on $list, into $sink. Prints its time and peak.
stopwatch_for() {
    local command=()
    eval "command=(${entrants[$1]})"
    [[ $sink == /dev/null ]] || rm -f "$sink"
    before_run
    "$BUILT/bench/stopwatch" "$list" "$sink" "${command[@]}" 2>"$scratch/log" ||
        die "$1 failed: $(tail -n 1 "$scratch/log")"
}

# Each command of wsort's gets a twin for each rival, named ENTRANT@NUMBER.
enter_rivals() {
    local entrant i ours theirs
    printf -v ours '%q ' "$BUILT/wsort"
    for entrant in "${!entrants[@]}"; do
        [[ $entrant != base && ${entrants[$entrant]} == *"$ours"* ]] || continue
        for i in "${!rivals[@]}"; do
            printf -v theirs '%q ' "${rivals[i]}"
            entrants[$entrant@$i]=${entrants[$entrant]/"$ours"/"$theirs"}
        done
    done
}

# check_entrant CASE ENTRANT SUM FILTER...: its output has that sum behind the filter. A rival may
# lack the case's flags, so it is only left out.
check_entrant() {
    if (stopwatch_for "$2" >/dev/null) && [[ $("${@:4}" <"$sink" | checksum) == "$3" ]]; then
        return
    fi
    [[ $2 == *@* ]] || die "wrong output from $2 on $1"
    notes+=("$1 ran without ${rivals[${2#*@}]}, which failed or gave wrong output")
    unset 'entrants[$2]'
}

# check CASE: GNU sort's output, less the lines that the contest drops, is what the others owe.
check() {
    local sink=$scratch/output entrant expected
    if [[ ${entrants[sort]-} ]]; then
        stopwatch_for sort >/dev/null
    else
        sort -S1G -T "$scratch" <"$list" >"$sink"
    fi
    expected=$(keep_words <"$sink" | checksum)
    for entrant in "${!entrants[@]}"; do
        case "$1 $entrant" in
        *' sort') ;;
        *' read') check_entrant "$1" read "$(checksum <"$list")" cat ;;
        'sorted:check base') check_entrant "$1" base "$(checksum <"$list")" cat ;;
        *) check_entrant "$1" "$entrant" "$expected" cat ;;
        esac
    done
}

check_table() {
    local sink=$scratch/output entrant expected
    expected=$(sort_table | checksum)
    for entrant in "${!entrants[@]}"; do
        check_entrant "$1" "$entrant" "$expected" tr -d '"'
    done
}

# keep_best KEY MICROSECONDS
keep_best() {
    ((${micros[$1]-$2} < $2)) || micros[$1]=$2
}

# The entrants take turns, so that a noisy minute falls on all of them. Their order changes, since in
# a virtual machine the one that follows a long run pays for memory that the host has taken back.
measure() {
    local name=$1 round entrant reading time memory key
    local list sink rounds=$runs
    local -A entrants=()
    set_up_case "$name"
    ((${#entrants[@]} > 0)) || return 0
    enter_rivals
    say "running $name"
    if is_among "$name" "${TABLE_CASES[@]}"; then check_table "$name"; else check "$name"; fi
    bytes[$name]=$(wc -c <"$list")
    for ((round = 0; round < rounds; round++)); do
        for entrant in $(shuf -e "${!entrants[@]}"); do
            reading=$(stopwatch_for "$entrant")
            read -r time memory <<<"$reading"
            key="$name $entrant"
            keep_best "$key" "$time"
            peak[$key]=$((memory > ${peak[$key]-0} ? memory : ${peak[$key]-0}))
        done
    done
}

# With one thread: the time outside the stages that threads would share, start and exit included.
measure_serial_share() {
    local list round reading parallel
    list=$(find_list dict)
    for ((round = 0; round < 5 * runs; round++)); do
        reading=$("$BUILT/bench/stopwatch" "$list" /dev/null "$BUILT/wsort" --parallel=1 --stats \
            2>"$scratch/log") || die "wsort failed: $(tail -n 1 "$scratch/log")"
        parallel=$(sed -n 's/.*in parallel stages *\([0-9]*\)\.\([0-9]\) ms/\1\200/p' "$scratch/log")
        keep_best 'dict:means serial' $((${reading% *} - 10#$parallel))
    done
}

usage() {
    fold -s <<END
Usage: $0 [--runs N] [--peers] [--against PROGRAM]... [CASE]...
  --runs N           time N rounds, not $runs
  --peers            time the slow peers too: qsort and IPS4o
  --against PROGRAM  time it too, with wsort's flags, such as an older wsort

Cases: ${DEFAULT_CASES[*]}

Only when named: ${CASES[*]:${#DEFAULT_CASES[@]}}
END
}

main() {
    local name
    while [[ ${1-} == -* ]]; do
        case $1 in
        --help) usage && return ;;
        --peers) peers=1 ;;
        --against)
            rivals+=("$(type -P -- "${2-}")") || die "--against needs a program, not '${2-}'"
            shift
            ;;
        --runs)
            [[ ${2-} =~ ^[1-9][0-9]{0,3}$ ]] || die "--runs needs a number from 1 to 9999"
            runs=$2
            shift
            ;;
        *) die "no option is named $1; try --help" ;;
        esac
        shift
    done
    (($# > 0)) || set -- "${DEFAULT_CASES[@]}"
    # The cost of a byte is held against dict's.
    ! is_among huge:memory "$@" || is_among dict "$@" || set -- dict "$@"
    for name; do
        is_among "$name" "${CASES[@]}" || die "no case is named $name; there are: ${CASES[*]}"
    done
    build wsort mklist bench/{confine,keep_words,small_pages,stopwatch}
    if ((peers)); then
        command -v "${CXX:-g++}" >/dev/null || "$ROOT/scripts/need.sh" g++
        build bench/{ips4o_solution,qsort_solution}
    fi

    # Beside the lists, since the default temporary folder may be in memory.
    mkdir -p "$ROOT/data/lists"
    scratch=$(mktemp -d "$ROOT/data/lists/scratch.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    for name; do
        measure "$name"
        [[ $name != *:means ]] || measure_serial_share
    done
    describe_machine
    report "$@"
}

main "$@"
