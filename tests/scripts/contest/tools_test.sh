#!/usr/bin/env bash
# The oracle, the judge's programs, and the arithmetic of the report.
source "$(dirname "$0")/../../support/check.sh"
ROOT=$top
# shellcheck source=scripts/contest/common.sh
source "$top/scripts/contest/common.sh"
# shellcheck source=scripts/contest/judge.sh
source "$top/scripts/contest/judge.sh"
# shellcheck source=scripts/contest/format.sh
source "$top/scripts/contest/format.sh"

stopwatch=$build/bench/stopwatch confine=$build/bench/confine solution=$build/bench/qsort_solution
cd "$scratch"

# oracle_gives INPUT COUNT WORDS LINES, with printf's escapes.
oracle_gives() {
    printf %b "$1" >list
    run 0 ask_oracle list sorted
    equal "$stdout" "$2 $(printf %b "$3" | checksum) $(printf %b "$4" | checksum)"
}

x100=$(printf 'x%.0s' {1..100})
oracle_gives '' 0 '' ''
oracle_gives '\n\n' 0 '' '\n\n'
oracle_gives 'b\n\nB\nb\na' 4 'B\na\nb\nb\n' '\nB\na\nb\nb\n'
oracle_gives '\xff\na\x00c\na\r\na\x00b\na\n\x00\n' 6 \
    '\x00\na\na\x00b\na\x00c\na\r\n\xff\n' '\x00\na\na\x00b\na\x00c\na\r\n\xff\n'
oracle_gives "${x100}y\n$x100" 1 "$x100\n" "$x100\n${x100}y\n"
oracle_gives "a\n$x100\x00" 1 'a\n' "a\n$x100\x00\n"

printf '%s\n' b '' "${x100}y" $'\xc3\xa4' "$x100$x100$x100" b "$x100" >list
printf a >>list
run 0 "$solution" <list
equal "$stdout" $'a\nb\nb\n'"$x100"$'\n\xc3\xa4'

course=$top/../shared/course-lists
if [[ -d $course ]]; then
    while read -r sum name; do
        run 0 ask_oracle "$course/$name" sorted
        matches "$stdout" "^[0-9]+ $sum "
        equal "$("$solution" <"$course/$name" 2>/dev/null | checksum)" "$sum"
    done <"$course/sorted.sha256"
else
    echo "skipped: the oracle against the course's lists, which are absent"
fi

run 0 "$stopwatch" list copy cat
matches "$stdout" '^[1-9][0-9]* [1-9][0-9]*$'
equal "$(checksum <copy)" "$(checksum <list)"
run 0 "$stopwatch" /dev/zero /dev/null dd bs=32M count=1 iflag=fullblock
((${stdout#* } >= 32 * 1024)) || fail "the peak leaves out a buffer of 32 MiB"
run 3 "$stopwatch" list copy sh -c 'exit 3'
run 137 "$stopwatch" list copy sh -c 'kill -KILL $$'
run 127 "$stopwatch" list copy ./absent
run 125 "$stopwatch" absent copy cat
matches "$stderr" 'absent: No such file'

run 0 "$confine" 1 1000 env -i "$(command -v nproc)"
equal "$stdout" 1
run 0 "$confine" 1 1000 "$confine" 1 2000 bash -c 'ulimit -v'
equal "$stdout" 1024000
run 125 "$confine" 0 1000 true

run 124 "$stopwatch" --time-limit=0.05 list copy sleep 1000
equal "$stdout" 'time limit'
run 124 "$stopwatch" --capture=5 list copy yes
equal "$stdout $(wc -c <copy)" 'output limit 6'
run 0 "$stopwatch" --capture=5 list copy sh -c 'seq 100000 >&2; echo four'
equal "$(<copy) ${stderr##*$'\n'}" 'four 100000'
((${#stderr} <= 4096)) || fail "all of the standard error was kept"
run 125 "$stopwatch" --time-limit=soon list copy true

# The clock runs for as long as a child holds the output.
run 0 "$stopwatch" --capture=5 list copy sh -c '(sleep 0.1; echo late) &'
equal "$(<copy)" late
((${stdout% *} >= 100000)) || fail "the child's work was not timed"

# differ EXPECTED ACTUAL MESSAGE, the first two with printf's escapes.
differ() {
    run 1 "$build/bench/first_difference" <(printf %b "$1") <(printf %b "$2")
    equal "$stdout" "$3"
}
x40=${x100:60}
differ 'a\nb\n' 'a\nc\n' 'line 2: expected "b", got "c"'
differ 'a\nb\n' 'a\n' 'line 2: expected "b", got the end of the output'
differ 'a\n' 'a\n\n' 'line 2: expected the end of the output, got ""'
differ 'a\n' 'a' 'line 1: expected "a", got "a" without a newline'
differ 'a\r\n' 'a\x00\x1b\x9b"\\\n' 'line 1: expected "a\r", got "a\x00\x1b\x9b\"\\"'
differ "$x100\n" "${x100}y$x100\n" "line 1: expected ...\"$x40\", got ...\"${x40}y${x40:1}\"..."
run 0 "$build/bench/first_difference" list list
equal "$stdout" ''

equal "$(decimal 1049 1000 1) $(decimal 1050 1000 1) $(decimal 9999 1000 2)" '1.0 1.1 10.00'
