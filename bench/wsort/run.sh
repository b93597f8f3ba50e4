#!/usr/bin/env bash
# Usage: bench/wsort/run.sh [--runs N] [--peers] [CASE]...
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

# check CASE: GNU sort's output, less the lines that the contest drops, is what the others owe.
check() {
    local sink=$scratch/output entrant sum expected
    if [[ ${entrants[sort]-} ]]; then
        stopwatch_for sort >/dev/null
    else
        sort -S1G -T "$scratch" <"$list" >"$sink"
    fi
    expected=$(keep_words <"$sink" | checksum)
    for entrant in "${!entrants[@]}"; do
        [[ $entrant != sort ]] || continue
        stopwatch_for "$entrant" >/dev/null
        sum=$(checksum <"$sink")
        if [[ $entrant == read ]]; then
            cmp -s "$sink" "$list" || die "the plain read of $1 differs"
        elif [[ $sum != "$expected" ]]; then
            die "wrong output from $entrant on $1"
        fi
    done
}

check_table() {
    local sink=$scratch/output entrant expected
    expected=$(sort_table | checksum)
    for entrant in "${!entrants[@]}"; do
        stopwatch_for "$entrant" >/dev/null
        [[ $(tr -d '"' <"$sink" | checksum) == "$expected" ]] || die "wrong output from $entrant on $1"
    done
}

# keep_best KEY MICROSECONDS
keep_best() {
    ((${micros[$1]-$2} < $2)) || micros[$1]=$2
}

# The entrants take turns, so that a noisy minute falls on all of them.
measure() {
    local name=$1 round entrant reading time memory key
    local list sink rounds=$runs
    local -A entrants=()
    set_up_case "$name"
    say "running $name"
    if is_among "$name" "${TABLE_CASES[@]}"; then check_table "$name"; else check "$name"; fi
    bytes[$name]=$(wc -c <"$list")
    for ((round = 0; round < rounds; round++)); do
        for entrant in "${!entrants[@]}"; do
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
Usage: $0 [--runs N] [--peers] [CASE]...
  --runs N  time N rounds, not $runs
  --peers   time the slow peers too: qsort and IPS4o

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
