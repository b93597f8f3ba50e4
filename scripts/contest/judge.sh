# shellcheck shell=bash
# Checks and times one command on one list. Needs common.sh and machine.sh.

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

# describe_difference LIST OUTPUT MAY_KEEP_LINES: prints the first line that is wrong. Where there
# are two right outputs, it goes by the one that OUTPUT follows for longer. The list is sorted
# again, because an answer that was kept on disk would be there for the entrants to copy.
describe_difference() {
    local compare=$BUILT/bench/first_difference
    {
        sort <"$1" | "$BUILT/bench/keep_words" | "$compare" /dev/stdin "$2" || true
        ! $3 || sort <"$1" | "$compare" /dev/stdin "$2" || true
    } | sort -s -k 2,2nr | sed -n 1p
}

# judge_run LIST WORDS_CHECKSUM LINES_CHECKSUM MAY_KEEP_LINES COMMAND...: runs the command once,
# for at most $time_limit seconds, and then checks its output. Sets these:
#   fault       why the run does not count, or nothing
#   difference  the first wrong line, or nothing
#   kept        whether the output was all of the lines, and not only the words
#   time, peak  the real time in microseconds, and the peak of memory in KiB
# The end of the command's standard error is left in $scratch/log.
# shellcheck disable=SC2034,SC2154 # the caller has these variables
judge_run() {
    local list=$1 words=$2 lines=$3 may_keep=$4 output=$scratch/output status=0 before reading sum
    shift 4
    fault='' difference='' kept=false
    before=$(stat -L -c '%i %s %y' -- "$list")

    # Right output has at most a newline more than the list. The stopwatch is not in a subshell,
    # so that it notices if this shell is killed.
    "${CONFINEMENT[@]}" "$BUILT/bench/stopwatch" --time-limit="$time_limit" \
        --capture=$(($(wc -c <"$list") + 1)) -- "$list" "$output" "$@" \
        >"$scratch/reading" 2>"$scratch/log" || status=$?
    reading=$(<"$scratch/reading")
    [[ $reading || $status != 125 ]] || die "$(tail -n 1 "$scratch/log")"
    [[ $(stat -L -c '%i %s %y' -- "$list") == "$before" ]] || die "$list changed while $1 ran"

    if [[ $reading == 'time limit' ]]; then
        fault="over the time limit of $time_limit s"
    elif [[ $reading == 'output limit' ]]; then
        fault="wrong output: longer than the list"
    elif ((status != 0)); then
        fault=$(describe_status "$status")
    else
        read -r time peak <<<"$reading"
        sum=$(checksum <"$output") || die "cannot read $output"
        if [[ $sum != "$words" && $sum == "$lines" ]] && $may_keep; then
            kept=true
        elif [[ $sum != "$words" ]]; then
            fault="wrong output"
        fi
    fi
    [[ $fault != 'wrong output'* ]] || difference=$(describe_difference "$list" "$output" "$may_keep")
    rm -f "$output"
}
