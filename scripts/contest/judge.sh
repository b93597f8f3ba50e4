# shellcheck shell=bash
# Checks and times one command on one list. Needs machine.sh. A function that fails prints the
# reason in place of its result, and leaves the command's standard error in the file LOG.

checksum() {
    local sum
    sum=$(sha256sum) && echo "${sum%% *}"
}

# ask_oracle LIST SCRATCH_FILE: prints the number of words, the checksum of the words in order,
# and the checksum of all the lines in order, empty and overlong ones too.
ask_oracle() {
    local sorted=$2 keep_words=$BUILT/bench/keep_words count words lines
    sort <"$1" >"$sorted" &&
        count=$("$keep_words" <"$sorted" | wc -l) &&
        words=$("$keep_words" <"$sorted" | checksum) &&
        lines=$(checksum <"$sorted") &&
        rm "$sorted" &&
        echo "$count $words $lines"
}

describe_status() {
    local signal
    if (($1 > 128)) && signal=$(kill -l "$1" 2>/dev/null) && [[ $signal ]]; then
        echo "killed by SIG$signal"
    else
        echo "exit status $1"
    fi
}

# output_checksum LOG LIST COMMAND...: prints the checksum of what the command writes.
output_checksum() {
    local log=$1 list=$2 sum status=0 too_long
    shift 2
    # Right output has at most a newline more than the list. This ends a command that never would.
    too_long=$(($(wc -c <"$list") + 2))
    sum=$({ "${CONFINEMENT[@]}" "$@" <"$list"; } 2>"$log" | head -c "$too_long" | checksum) ||
        status=$?
    if ((status == 0)); then
        echo "$sum"
    elif [[ $(describe_status "$status") == *SIGPIPE ]]; then
        echo "wrong output: longer than the list"
    else
        describe_status "$status"
    fi
    return "$status"
}

# best_of RUNS LOG LIST COMMAND...: prints the shortest real time in microseconds and the highest
# peak of memory in KiB.
best_of() {
    local runs=$1 log=$2 list=$3 run reading time memory best=0 peak=0
    shift 3
    for ((run = 1; run <= runs; run++)); do
        reading=$("${CONFINEMENT[@]}" "$BUILT/bench/stopwatch" "$list" /dev/null "$@" 2>"$log") || {
            echo "$(describe_status $?) in timed run $run"
            return 1
        }
        read -r time memory <<<"$reading"
        best=$((run == 1 || time < best ? time : best))
        peak=$((memory > peak ? memory : peak))
    done
    echo "$best $peak"
}
