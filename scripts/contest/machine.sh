# shellcheck shell=bash
# The machine that the entrants see.

REFERENCE_CPUS=4
REFERENCE_MEBIBYTES=8192

# What glibc may choose its routines by, and the first Core 2 lacks.
PAST_CORE2=-AVX512F,-AVX512CD,-AVX512BW,-AVX512DQ,-AVX512VL,-AVX2,-AVX,-AVX_Fast_Unaligned_Load
PAST_CORE2+=,-FMA,-FMA4,-BMI1,-BMI2,-LZCNT,-MOVBE,-POPCNT,-RTM,-ERMS,-SSE4_2,-SSE4_1

# The words that go before every entrant's command.
CONFINEMENT=()

is_x86_64() {
    [[ $(uname -m) == x86_64 ]]
}

imitate_reference_machine() {
    CONFINEMENT=("$BUILT/bench/confine" "$REFERENCE_CPUS" "$REFERENCE_MEBIBYTES")
    if is_x86_64; then
        export GLIBC_TUNABLES=${GLIBC_TUNABLES:+$GLIBC_TUNABLES:}glibc.cpu.hwcaps=$PAST_CORE2
    fi
}

# nproc would believe OpenMP's variables, which bind no entrant.
usable_cpus() {
    "${CONFINEMENT[@]}" env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc
}

# proc_field FILE NAME: prints the value of the first line "NAME: value", or fails.
proc_field() {
    local line
    [[ -r $1 ]] || return
    while IFS= read -r line; do
        if [[ $line =~ ^$2[[:space:]]*:[[:space:]]*(.*) ]]; then
            printf '%s\n' "${BASH_REMATCH[1]}"
            return
        fi
    done <"$1"
    return 1
}

describe_machine() {
    local model memory
    model=$(proc_field /proc/cpuinfo 'model name') || model="unnamed processor"
    printf 'Machine: %s, %s in use, ' "$model" "$(counted "$(usable_cpus)" CPU)"
    if memory=$(proc_field /proc/meminfo MemTotal); then
        printf '%s GiB, ' "$(decimal "${memory% kB}" $((1024 * 1024)) 1)"
    fi
    uname -srm

    ((${#CONFINEMENT[@]} > 0)) || return 0
    printf 'Reference limits: at most %d CPUs and %d GiB of address space; ' \
        "$REFERENCE_CPUS" $((REFERENCE_MEBIBYTES / 1024))
    if is_x86_64; then
        echo "Core 2 instructions in wsort and glibc."
    else
        echo "this processor has no Core 2 instructions."
    fi
    echo "The times are this machine's, not the reference machine's."
}
