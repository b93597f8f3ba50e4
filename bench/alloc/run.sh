#!/usr/bin/env bash
# Times liballoc's malloc against its peers. docs/speed.md has the method.
set -euo pipefail

ROOT=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=scripts/contest/common.sh
source "$ROOT/scripts/contest/common.sh"
# shellcheck source=scripts/contest/format.sh
source "$ROOT/scripts/contest/format.sh"
# shellcheck source=scripts/contest/machine.sh
source "$ROOT/scripts/contest/machine.sh"
# shellcheck source=scripts/contest/judge.sh
source "$ROOT/scripts/contest/judge.sh"
# shellcheck source=bench/alloc/programs.sh
source "$ROOT/bench/alloc/programs.sh"
# shellcheck source=bench/alloc/held_out.sh
source "$ROOT/bench/alloc/held_out.sh"

SYNTHETIC=(churn mixed producer hand-on realloc large sharing crowd
    buffers frames trees aligned batches strings growing server)
LATENCY_CASES=(control small-blocks 1MiB-blocks one-block)
MEMORY_CASES=(callocs sparse threads realloc refill locked commitment limit mlockall
    in-order at-random large)
ALLOCATORS=(glibc mimalloc jemalloc tcmalloc liballoc)
declare -A PRELOAD=([glibc]='')

usage() {
    cat <<END
Usage: run.sh [--runs N] [--library FILE] [--held-out | WORKLOAD...]
Time liballoc's malloc against glibc, mimalloc, jemalloc and tcmalloc; by default on all workloads.

  --runs N        the best of N runs counts (default 5)
  --library FILE  enter this build of the drop-in instead of making one
  --held-out      run only the workloads that are kept aside, and never tuned on

Synthetic:      ${SYNTHETIC[*]}
Real programs:  ${PROGRAMS[*]}
Other tables:   latency memory

Exit status: 0 if all was measured, whether or not the targets are met; 2 for trouble.
END
}

find_allocators() {
    local need=$ROOT/scripts/need.sh folder allocator
    folder=/usr/lib/$("${CC:-cc}" -print-multiarch)
    PRELOAD[mimalloc]=$("$need" --file "$folder/libmimalloc.so.2" libmimalloc2.0) || exit 2
    PRELOAD[jemalloc]=$("$need" --file "$folder/libjemalloc.so.2" libjemalloc2) || exit 2
    PRELOAD[tcmalloc]=$("$need" --file "$folder/libtcmalloc_minimal.so.4" libtcmalloc-minimal4) ||
        exit 2
    if [[ -z ${PRELOAD[liballoc]-} ]]; then
        build liballoc-malloc.so
        PRELOAD[liballoc]=$BUILT/liballoc-malloc.so
    fi
    # LD_PRELOAD cannot name a path with a space in it, which the project's may have.
    for allocator in "${ALLOCATORS[@]:1}"; do
        ln -s "$(realpath "${PRELOAD[$allocator]}")" "$SCRATCH/$allocator.so"
        PRELOAD[$allocator]=$SCRATCH/$allocator.so
    done
}

# require_binding ALLOCATOR PROGRAM: the loader only warns of a preload that fails, so ask it
# where the program's malloc comes from.
require_binding() {
    local library=${PRELOAD[$1]} log=$SCRATCH/bindings
    LD_DEBUG=bindings LD_BIND_NOW=1 LD_PRELOAD=$library "$2" --version &>"$log" || true
    grep -F "binding file $2 " "$log" | grep -F "symbol \`malloc'" |
        grep -F "${library:-/libc.so.6} " >/dev/null || die "$2 does not get its malloc from $1"
}

# time_once WORKLOAD ENTRANT PRELOAD COMMAND...: prints a reading. All runs of a workload must
# write the same output.
time_once() {
    local reading output=$SCRATCH/output expected=$SCRATCH/$1.expected
    reading=$("$BUILT/bench/stopwatch" "$INPUT" "$output" env "LD_PRELOAD=$3" "${@:4}") ||
        die "$1 on $2: $(describe_status $?)"
    [[ -e $expected ]] || cp "$output" "$expected"
    cmp -s "$output" "$expected" || die "$1 on $2: the output differs from glibc's first"
    echo "$1 $2 $reading"
}

# The allocators take turns, and each round starts with the next, so none always follows another.
measure_allocators() {
    local name=$1 allocator run turn count=${#ALLOCATORS[@]}
    COMMAND=("$BUILT/bench/workload" "$name")
    if is_among "$name" "${PROGRAMS[@]}" "${HELD_OUT_PROGRAMS[@]}"; then
        "prepare_$name"
    fi
    for allocator in "${ALLOCATORS[@]}"; do
        require_binding "$allocator" "${COMMAND[0]}"
    done
    for ((run = 0; run < RUNS; run++)); do
        for ((turn = 0; turn < count; turn++)); do
            allocator=${ALLOCATORS[(run + turn) % count]}
            time_once "$name" "$allocator" "${PRELOAD[$allocator]}" "${COMMAND[@]}"
        done
    done
}

# report_times TITLE WORKLOAD...: measures those of the workloads that were chosen.
report_times() {
    local name
    for name in "${@:2}"; do
        is_among "$name" "${names[@]}" || continue
        [[ ! -t 2 ]] || say "$name"
        : >"$INPUT"
        measure_allocators "$name"
    done >"$SCRATCH/readings"
    [[ ! -s $SCRATCH/readings ]] || tabulate report -v group="$1"
}

# tabulate SCRIPT [OPTION]...
tabulate() {
    awk -v allocators="${ALLOCATORS[*]}" "${@:2}" -f "$ROOT/bench/alloc/$1.awk" "$SCRATCH/readings"
}

# probe PROGRAM CASE ALLOCATOR PREFIX: prints the program's lines, each after the prefix.
probe() {
    require_binding "$3" "$BUILT/bench/$1"
    LD_PRELOAD=${PRELOAD[$3]} "$BUILT/bench/$1" "$2" | sed "s/^/$4 /" ||
        die "$1 $2 on $3: $(describe_status $?)"
}

report_latency() {
    local run name allocator
    for ((run = 0; run < RUNS; run++)); do
        for name in "${LATENCY_CASES[@]}"; do
            for allocator in "${ALLOCATORS[@]}"; do
                probe latency "$name" "$allocator" "$allocator $name"
            done
        done
    done >"$SCRATCH/readings"
    tabulate latency
}

# One run is enough, since memory hardly varies.
report_memory() {
    local name allocator
    for name in "${MEMORY_CASES[@]}"; do
        for allocator in glibc liballoc; do
            probe memory "$name" "$allocator" "$allocator"
        done
    done >"$SCRATCH/readings"
    tabulate memory
}

RUNS=5
held_out=false
names=()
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
    --held-out)
        held_out=true
        ;;
    --library)
        [[ -f ${2-} ]] || die "--library needs a file"
        PRELOAD[liballoc]=$(realpath "$2")
        shift
        ;;
    *)
        is_among "$1" "${SYNTHETIC[@]}" "${PROGRAMS[@]}" latency memory ||
            die "$1: no such workload or option (see --help)"
        names+=("$1")
        ;;
    esac
    shift
done
if $held_out; then
    ((${#names[@]} == 0)) || die "--held-out takes no workloads"
    names=("${HELD_OUT_SYNTHETIC[@]}" "${HELD_OUT_PROGRAMS[@]}")
fi
((${#names[@]} > 0)) || names=("${SYNTHETIC[@]}" "${PROGRAMS[@]}" latency memory)

SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
INPUT=$SCRATCH/input

build bench/stopwatch bench/workload bench/latency bench/memory
find_allocators
describe_machine
echo "Best of $(counted "$RUNS" run)."
report_times "Synthetic workloads" "${SYNTHETIC[@]}"
report_times "Real programs" "${PROGRAMS[@]}"
report_times "Held-out synthetic workloads" "${HELD_OUT_SYNTHETIC[@]}"
report_times "Held-out real programs" "${HELD_OUT_PROGRAMS[@]}"
if is_among latency "${names[@]}"; then
    report_latency
fi
if is_among memory "${names[@]}"; then
    report_memory
fi
