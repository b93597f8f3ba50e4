# shellcheck shell=bash
# shellcheck disable=SC2034 # run.sh reads the lists
# The workloads of `run.sh --held-out`, and the real programs among them, as in programs.sh.
# They show how the allocator does on work that it was not tuned on, so never tune on them.

HELD_OUT_SYNTHETIC=(tiles documents vectors packets lines sessions tables tasks)
HELD_OUT_PROGRAMS=(cmake bash)

prepare_cmake() {
    cat >"$SCRATCH/script.cmake" <<'END'
set(total 0)
foreach(turn RANGE 80)
    set(paths "")
    foreach(i RANGE 300)
        math(EXPR key "(${i} + ${turn}) * 7919 % 1009")
        string(TOUPPER "source/part${key}/file${i}.c" path)
        list(APPEND paths "${path}")
    endforeach()
    list(SORT paths)
    list(TRANSFORM paths REPLACE "[.]C$" ".o")
    string(LENGTH "${paths}" length)
    math(EXPR total "${total} + ${length}")
endforeach()
message(STATUS "${total}")
END
    use_program cmake cmake -P "$SCRATCH/script.cmake"
}

prepare_bash() {
    # shellcheck disable=SC2016 # the inner shell's variables
    use_program bash bash --norc -c '
declare -A seen
note() { local path=$1; seen[${path%/*}]+=" ${path##*/}"; }
for ((i = 0; i < 35000; i++)); do note "source/part$((i * 7919 % 1009))/file$i.c"; done
for folder in "${!seen[@]}"; do
    files=(${seen[$folder]//.c/.o})
    ((total += ${#files[@]} + ${#seen[$folder]}))
done
echo "$total"'
}
