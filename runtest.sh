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

usage() {
    cat <<'END'
Usage: runtest.sh [OPTION]... LIST...
Build wsort, check its output on each list, and time it. The shortest real time of several
runs in a row counts, and the score is the sum over the lists.

A LIST is a file, the name of a file in data/, or one that is made when first asked for:
  wlist5 wlist6    generated stand-ins for the course's lists
  dict text paths  real lists, from Debian's packages and this machine's file names

  --against CMD  enter another program, which sorts standard input; may be repeated
  --peers        enter GNU sort and a plain fgets-and-qsort solution
  --reference    come near the reference machine: at most 4 CPUs, 8 GiB, Core 2 instructions
  --runs N       time N runs of each program on each list (default 5)
  --help         print this

Exit status: 0 if every program got a score, 1 if one did not, 2 for other trouble.
END
}

# The options.
runs=5 peers=false reference=false rivals=() list_names=()

# By list.
list_paths=() list_words=()

# By entrant, wsort first. One with a fault gets no score; cells are its times as table cells.
names=() commands=() may_keep_lines=() kept_lines=() cells=() scores=() peaks=() faults=()

parse_arguments() {
    while (($# > 0)); do
        case $1 in
        --against=* | --runs=*) set -- "$1" "${1%%=*}" "${1#*=}" "${@:2}" ;;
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
    names+=("$(printable "$1")")
    may_keep_lines+=("$2")
    commands+=("$(printf '%q ' "${@:3}")")
    kept_lines+=(false) cells+=('') scores+=(0) peaks+=(0) faults+=('')
}

# A rival pays for the start of a shell only if its command needs one.
enter_rival() {
    local words
    read -r -a words <<<"$1"
    if [[ -f $1 && $1 == */* ]]; then
        words=("$1")
    elif [[ $1 == *[^[:alnum:]\ _./,:=+%@-]* || ! $(type -P -- "${words[0]}") ]]; then
        words=(bash -o pipefail -c -- "$1")
    fi
    enter "$1" true "${words[@]}"
}

enter_everyone() {
    local wsort=("$BUILT/wsort") rival
    if $reference && is_x86_64; then
        wsort+=(--kernel=sse2)
    fi
    enter wsort false "${wsort[@]}"
    if $peers; then
        [[ $(sort --version 2>&1) == *'GNU coreutils'* ]] || die "--peers needs sort to be GNU's"
        enter "GNU sort" true sort -S4G --parallel="$(usable_cpus)"
        enter "qsort solution" false "$BUILT/bench/qsort_solution"
    fi
    for rival in "${rivals[@]}"; do
        enter_rival "$rival"
    done
}

# disqualify ENTRANT LIST REASON
disqualify() {
    faults[$1]="$(printable "${list_names[$2]}"): $3"
    say "${names[$1]} on ${faults[$1]}"
    tail -n 5 "$scratch/log" >&2
}

# run_entrant ENTRANT LIST WORDS_CHECKSUM LINES_CHECKSUM
run_entrant() {
    local entrant=$1 list=$2 path=${list_paths[$2]} command=() result time peak
    eval "command=(${commands[entrant]})"

    if ! result=$(output_checksum "$scratch/log" "$path" "${command[@]}"); then
        disqualify "$entrant" "$list" "$result"
        return
    elif [[ $result != "$3" && $result == "$4" ]] && ${may_keep_lines[entrant]}; then
        kept_lines[entrant]=true
    elif [[ $result != "$3" ]]; then
        disqualify "$entrant" "$list" "wrong output"
        return
    fi

    if ! result=$(best_of "$runs" "$scratch/log" "$path" "${command[@]}"); then
        disqualify "$entrant" "$list" "$result"
        return
    fi
    read -r time peak <<<"$result"
    cells[entrant]+=$'\t'$(decimal "$time" 1000 1)
    scores[entrant]=$((scores[entrant] + time))
    peaks[entrant]=$((peak > peaks[entrant] ? peak : peaks[entrant]))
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
    build wsort mklist bench/{confine,keep_words,qsort_solution,stopwatch}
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
}

main "$@"
