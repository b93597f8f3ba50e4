#!/usr/bin/env bash
# The word sorting contest: checks and times wsort, alone or against others. See docs/contest.md.
set -euo pipefail

ROOT=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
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
# shellcheck source=scripts/contest/entrants.sh
source "$ROOT/scripts/contest/entrants.sh"

usage() {
    cat <<'END'
Usage: runtest.sh [OPTION]... LIST...
Build wsort, time it on each list, and check the output of every run. The shortest real time of
several runs in a row counts, and the score is the sum over the lists.

A LIST is a file, the name of a file in data/, or one that is made when first asked for:
  wlist5 wlist6    generated stand-ins for the course's lists
  dict text paths  real lists, from Debian's packages and this machine's file names

  --against CMD         enter another program, which sorts standard input; may be repeated.
                        A file NAME.c is compiled first
  --peers               enter GNU sort and a plain fgets-and-qsort solution
  --reference           come near the reference machine: 4 CPUs, 8 GiB, Core 2 instructions
  --runs N              time N runs of each program on each list (default 5)
  --time-limit SECONDS  end a run that takes longer; its program gets no score (default 600)
  --help                print this

Exit status: 0 if every program got a score, 1 if one did not, 2 for other trouble.
END
}

# The options.
runs=5 time_limit=600 peers=false reference=false rivals=() list_names=()

# By list.
list_paths=() list_words=()

# By entrant, wsort first. One with a fault gets no score; cells are its times as table cells.
names=() commands=() may_keep_lines=() kept_lines=() cells=() scores=() peaks=() faults=()

parse_arguments() {
    while (($# > 0)); do
        case $1 in
        --against=* | --runs=* | --time-limit=*) set -- "$1" "${1%%=*}" "${1#*=}" "${@:2}" ;;
        --against)
            [[ ${2-} == *[![:space:]]* ]] || die "--against needs a command"
            rivals+=("$2")
            shift
            ;;
        --runs)
            [[ ${2-} =~ ^[1-9][0-9]{0,5}$ ]] || die "--runs needs a number from 1 to 999999"
            runs=$2
            shift
            ;;
        --time-limit)
            [[ ${2-} =~ ^[0-9]{0,9}(\.[0-9]{1,3})?$ && ${2-} == *[1-9]* ]] ||
                die "--time-limit needs a number of seconds from 0.001 to 999999999"
            time_limit=$2
            shift
            ;;
        --peers) peers=true ;;
        --reference) reference=true ;;
        -h | --help) usage && exit ;;
        --) list_names+=("${@:2}") && break ;;
        -*) die "unknown option $1; try --help" ;;
        '') die "a list's name is empty" ;;
        *) list_names+=("$1") ;;
        esac
        shift
    done
    ((${#list_names[@]} > 0)) || die "name a list, as in: $0 wlist5 wlist6"
}

# enter NAME MAY_KEEP_LINES COMMAND...
enter() {
    local cause
    names+=("$(printable "$1")")
    may_keep_lines+=("$2")
    commands+=("$(printf '%q ' "${@:3}")")
    kept_lines+=(false) cells+=('') scores+=(0) peaks+=(0) faults+=('')

    cause=$(obstacle "${@:3}")
    [[ -z $cause ]] || disqualify $((${#names[@]} - 1)) "any list" "cannot be started: $cause"
}

# enter_source FILE: compiles a rival's C file, and enters the result.
enter_source() {
    local program=$scratch/rival${#names[@]} cc
    read -r -a cc <<<"${CC:-cc}"
    if "${cc[@]}" -O2 -pthread -o "$program" "${1/#-/./-}" -lm >"$scratch/log" 2>&1; then
        enter "$1" true "$program"
    else
        enter "$1" true false
        disqualify $((${#names[@]} - 1)) "any list" "does not compile"
        show_log
    fi
}

enter_everyone() {
    local wsort=("$BUILT/wsort") rival command
    if $reference && is_x86_64; then
        wsort+=(--kernel=sse2)
    fi
    # The oracle takes the bytes as they are, carriage returns and byte-order marks too.
    enter wsort false "${wsort[@]}" --raw
    if $peers; then
        [[ $(sort --version 2>&1) == *'GNU coreutils'* ]] || die "--peers needs sort to be GNU's"
        enter "GNU sort" true sort -S4G --parallel="$(usable_cpus)"
        enter "qsort solution" false "$BUILT/bench/qsort_solution"
    fi
    for rival in "${rivals[@]}"; do
        if [[ $rival == *.c && (-f $rival || $rival != *[^$PLAIN]*) ]]; then
            enter_source "$rival"
        else
            rival_command "$rival"
            enter "$rival" true "${command[@]}"
        fi
    done
}

# disqualify ENTRANT WHERE REASON
disqualify() {
    faults[$1]=$(printable "$2: $3")
    say "${names[$1]} on ${faults[$1]}"
}

# Prints the last lines of an entrant's standard error, without the bytes that command a terminal.
show_log() {
    tail -n 5 "$scratch/log" | tr '\0-\10\13-\37\177' '?' | awk 1 >&2
}

# run_entrant ENTRANT LIST WORDS_CHECKSUM LINES_CHECKSUM. Run 0 warms the caches. It is like the
# others, except that its time does not count.
run_entrant() {
    local entrant=$1 list=$2 command=() run best fault difference kept time peak
    eval "command=(${commands[entrant]})"
    for ((run = 0; run <= runs; run++)); do
        judge_run "${list_paths[list]}" "$3" "$4" "${may_keep_lines[entrant]}" "${command[@]}"
        if [[ $fault ]]; then
            ((run == 0)) || fault+=" in timed run $run"
            disqualify "$entrant" "${list_names[list]}" "$fault${difference:+; $difference}"
            show_log
            return
        fi
        ! $kept || kept_lines[entrant]=true
        ((run > 0)) || continue
        best=$((run == 1 || time < best ? time : best))
        peaks[entrant]=$((peak > peaks[entrant] ? peak : peaks[entrant]))
    done
    cells[entrant]+=$'\t'$(decimal "$best" 1000 1)
    scores[entrant]=$((scores[entrant] + best))
}

run_list() {
    local list=$1 answer count words lines entrant
    answer=$(ask_oracle "${list_paths[list]}" "$scratch/sorted") ||
        die "the oracle failed on ${list_paths[list]}"
    read -r count words lines <<<"$answer"
    list_words[list]=$count
    for entrant in "${!names[@]}"; do
        if [[ -z ${faults[entrant]} ]]; then
            say "running ${names[entrant]} on $(printable "${list_names[list]}")"
            run_entrant "$entrant" "$list" "$words" "$lines"
        fi
    done
}

list_rows() {
    local list path origin
    for list in "${!list_paths[@]}"; do
        path=${list_paths[list]}
        origin=$(printable "${path#"$ROOT"/}")
        ! is_stand_in "$path" || origin="a generated stand-in, not the course's list"
        printf '%s\t%s MB\t%s\t%s\n' "$(printable "${list_names[list]##*/}")" \
            "$(decimal "$(wc -c <"$path")" 1000000 1)" "$(counted "${list_words[list]}" word)" "$origin"
    done
}

# Prints the entrants that have a score, the best first.
ranking() {
    local entrant
    for entrant in "${!names[@]}"; do
        [[ ${faults[entrant]} ]] || echo "${scores[entrant]} $entrant"
    done | sort -n | cut -d ' ' -f 2
}

score_rows() {
    local name entrant rank=0 mark ratio
    printf 'rank\tprogram'
    for name in "${list_names[@]}"; do
        printf '\t%s' "$(printable "${name##*/}")"
    done
    printf '\tscore\tratio\tpeak MiB\n'
    for entrant; do
        mark='' ratio=-
        ! ${kept_lines[entrant]} || mark=' *'
        [[ ${faults[0]} ]] || ratio=$(decimal "${scores[entrant]}" "${scores[0]}" 2)
        printf '%d\t%s%s\t%s\t%s\t%s\n' $((++rank)) "${names[entrant]}$mark" "${cells[entrant]}" \
            "$(decimal "${scores[entrant]}" 1000 1)" "$ratio" "$(decimal "${peaks[entrant]}" 1024 1)"
    done
}

report() {
    local ranked entrant
    mapfile -t ranked < <(ranking)
    describe_machine
    printf '\nLists:\n'
    list_rows | print_table lrrl
    echo
    if ((${#ranked[@]} > 0)); then
        echo "Real time in ms, best of $(counted "$runs" run), output checked; ratio is to wsort's score:"
        score_rows "${ranked[@]}" | print_table rl
    fi
    for entrant in "${ranked[@]}"; do
        if ${kept_lines[entrant]}; then
            echo "  * Keeps empty and overlong lines, in their right places."
            break
        fi
    done
    for entrant in "${!names[@]}"; do
        [[ -z ${faults[entrant]} ]] || echo "No score for ${names[entrant]} on ${faults[entrant]}"
    done
    ((${#ranked[@]} == ${#names[@]})) || exit 1
}

main() {
    local name path list
    parse_arguments "$@"
    say "building what is missing"
    build wsort mklist bench/{can_start,confine,first_difference,keep_words,qsort_solution,stopwatch}
    for name in "${list_names[@]}"; do
        path=$(find_list "$name") || exit 2
        require_usable_list "$path"
        list_paths+=("$path")
    done

    scratch=$(mktemp -d) || die "cannot make a temporary folder"
    trap 'rm -rf "$scratch"' EXIT
    ! $reference || imitate_reference_machine
    enter_everyone
    for list in "${!list_paths[@]}"; do
        run_list "$list"
    done
    report
    ((${#names[@]} > 1)) || say "to race wsort against GNU sort and a plain qsort solution, add --peers"
}

main "$@"
