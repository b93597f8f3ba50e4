#!/usr/bin/env bash
# Measures liballoc's arenas against other pools. docs/speed.md has the method.
set -euo pipefail

ROOT=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=scripts/contest/common.sh
source "$ROOT/scripts/contest/common.sh"
# shellcheck source=scripts/contest/format.sh
source "$ROOT/scripts/contest/format.sh"
# shellcheck source=scripts/contest/machine.sh
source "$ROOT/scripts/contest/machine.sh"

CYCLES=({create,reset}-{5,100,100000})
ALL_ROWS=("${CYCLES[@]}" calls turns threads handover live mixed holes)
PEERS=(malloc obstack talloc mimalloc apr)
MODES=(mutex per-thread)
ENTRANTS=("${PEERS[@]}" "${MODES[@]}")

usage() {
    cat <<END
Usage: run.sh [--runs N] [ROW]...
Measure liballoc's arenas against APR, obstack, talloc, mimalloc and malloc; by default on all rows.

  --runs N  the best of N rounds counts (default 5)

Rows:
  create-5, create-100, create-100000  create an arena, fill it with so many blocks, destroy it
  reset-5, reset-100, reset-100000     fill an arena and reset it
  calls     the system calls of those six, once warm
  turns     one thread uses 64 arenas in turn
  threads   two threads, each with arenas of its own
  handover  one thread fills arenas, and another reads and destroys them
  live      a million live arenas
  mixed     random malloc and free
  holes     the first fit past many holes

Exit status: 0 if all was measured, whether or not the targets are met; 2 for trouble.
END
}

# take LABEL ENTRANT PROGRAM ARGUMENT...: prints the program's readings, each after those two words.
take() {
    "$BUILT/bench/arena/$3" "${@:4}" | sed "s/^/$1 $2 /" || die "$1 failed on $2"
}

# run_pool WORKLOAD COUNT ENTRANT
run_pool() {
    local program=("$3")
    ! is_among "$3" "${MODES[@]}" || program=(liballoc "$3")
    take "$1-$2" "$3" "${program[@]}" "$1" "$2"
}

# run_timed ROW ENTRANT: one round of one entrant, if it takes part in that row.
run_timed() {
    case $1 in
    create-* | reset-*) run_pool "${1%-*}" "${1#*-}" "$2" ;;
    turns) run_pool turns 64 "$2" ;;
    threads)
        run_pool threads 1 "$2"
        run_pool threads 2 "$2"
        run_pool processes 2 "$2"
        ;;
    handover) [[ $2 == mimalloc ]] || run_pool handover 100 "$2" ;;
    mixed) ! is_among "$2" malloc "${MODES[@]}" || take mixed "$2" mixed "$2" ;;
    holes)
        [[ $2 == mutex ]] || return 0
        take holes-1000 "$2" holes 1000
        take holes-1000000 "$2" holes 1000000
        ;;
    esac
}

# The entrants take turns, and each round starts with the next, so none always follows another.
measure_times() {
    local run turn count=${#ENTRANTS[@]}
    for ((run = 0; run < RUNS; run++)); do
        for ((turn = 0; turn < count; turn++)); do
            run_timed "$1" "${ENTRANTS[(run + turn) % count]}"
        done
    done
}

# Nothing is timed, so the entrants run at once.
measure_calls() {
    local cycle entrant job jobs
    for cycle in "${CYCLES[@]}"; do
        jobs=()
        for entrant in "${ENTRANTS[@]}"; do
            run_pool "trace-${cycle%-*}" "${cycle#*-}" "$entrant" &
            jobs+=($!)
        done
        for job in "${jobs[@]}"; do
            wait "$job"
        done
    done
}

# A million of the peers' pools would take 4 GiB and more.
measure_live() {
    local entrant
    for entrant in "${PEERS[@]}"; do
        take live "$entrant" "$entrant" live 20000
    done
    for entrant in "${MODES[@]}"; do
        take live "$entrant" liballoc "$entrant" live 1000000
    done
}

RUNS=5
rows=()
while (($# > 0)); do
    case $1 in
    --help)
        usage
        exit
        ;;
    --runs)
        [[ ${2-} =~ ^[1-9][0-9]{0,5}$ ]] || die "--runs needs a positive number"
        RUNS=$2
        shift
        ;;
    *)
        is_among "$1" "${ALL_ROWS[@]}" || die "$1: no such row or option (see --help)"
        rows+=("$1")
        ;;
    esac
    shift
done
((${#rows[@]} > 0)) || rows=("${ALL_ROWS[@]}")

readings=$(mktemp)
trap 'rm -f "$readings"' EXIT
unset ALLOC_DEBUG

build "${PEERS[@]/#/bench/arena/}" bench/arena/{liballoc,mixed,holes}
describe_machine
echo "Best of $(counted "$RUNS" round)."
for row in "${rows[@]}"; do
    [[ ! -t 2 ]] || say "$row"
    case $row in
    calls | live) "measure_$row" ;;
    *) measure_times "$row" ;;
    esac
done >>"$readings"
awk -v entrants="${ENTRANTS[*]}" -v modes="${MODES[*]}" -f "$ROOT/bench/arena/report.awk" "$readings"
