# shellcheck shell=bash
# Sourced by the drop-in's tests, which then work in their scratch folder.
source "$(dirname "${BASH_SOURCE[0]}")/../../support/check.sh"

read -ra cc <<<"${CC:-cc} -pthread"
cd "$scratch"
ulimit -c 0
unset ALLOC_STATS ALLOC_DEBUG

# LD_PRELOAD cannot name a path with a space in it, which the project's may have.
cp "$build/liballoc-malloc.so" .
drop_in=$scratch/liballoc-malloc.so

# shellcheck disable=SC2034 # for the tests
ways=(preloaded shared archive static)

# link_program WAY COMMAND...: links ./WAY, as the manual says. The way `glibc` has no drop-in.
link_program() {
    local flags=()
    case $1 in
    shared) flags=(-L"$build" "-Wl,-rpath,$build,--no-as-needed" -lalloc-malloc) ;;
    archive) flags=("$build/liballoc-malloc.a") ;;
    static) flags=(-static -L"$build" -lalloc-malloc) ;;
    esac
    run 0 "${@:2}" "${flags[@]}" -o "$1"
}

# launch WAY ARGUMENT...: runs ./WAY with statistics, which show that the drop-in served it.
launch() {
    local settings=(ALLOC_STATS=1)
    [[ $1 != preloaded ]] || settings+=("LD_PRELOAD=$drop_in")
    timeout 30 env "${settings[@]}" "./$1" "${@:2}"
}

said_statistics() {
    grep -q '^liballoc: .*peak' <<<"$output" || fail "no statistics, so no drop-in"
}

link_scenarios() {
    link_program "$1" "${cc[@]}" "$build/tests/malloc.a" -ldl
}

# play WAY GROUP...: runs all the scenarios of those groups, and then fails if any did.
play() {
    local way=$1 group names name failures=0
    for group in "${@:2}"; do
        names=$("./$way" | grep "^$group/") || fail "no scenario in $group"
        for name in $names; do
            if ! (run 0 launch "$way" "$name" && { [[ $way == glibc ]] || said_statistics; }); then
                failures=$((failures + 1))
            fi
        done
    done
    output=
    ((failures == 0)) || fail "$failures scenarios failed"
}

# same_results COMMAND...: it prints the same under the drop-in as on glibc.
same_results() {
    run 0 "$@"
    local expected=$output
    [[ -n $expected ]] || fail "nothing to compare from: $*"
    LD_PRELOAD=$drop_in run 0 "$@"
    said_only "$expected"
}
