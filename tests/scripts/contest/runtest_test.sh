#!/usr/bin/env bash
# runtest.sh, in a copy of the project whose wsort, generator and packages are small mocks.
source "$(dirname "$0")/../../support/check.sh"

cd "$scratch"
tree="$scratch/a project"
mkdir -p "$tree"/{scripts,data,build/bench}
cp -r "$top/runtest.sh" "$tree"
cp -r "$top/scripts/contest" "$tree/scripts"
cp "$build"/bench/{can_start,confine,first_difference,keep_words,qsort_solution,stopwatch} "$tree/build/bench"
touch "$tree/Makefile"
ln -s "$tree/runtest.sh" runtest
export BUILD=build KEEP_WORDS=$tree/build/bench/keep_words

# script FILE: makes a shell script of standard input.
script() {
    { echo '#!/usr/bin/env bash' && cat; } >"$1" && chmod +x "$1"
}

script "$tree/build/wsort" <<'END'
echo "$* $(ulimit -v) ${GLIBC_TUNABLES-}" >>calls
[[ $(wc -l <calls) != "${CRASH_AT_CALL-}" ]] || kill -KILL $$
sort | ${FILTER:-"$KEEP_WORDS"}
END
script "$tree/build/mklist" <<'END'
case $1 in
--names) printf '%s\n' wlist5 broken ;;
wlist5) printf '%s\n' one two three ;;
*) echo half && exit 2 ;;
esac
END
script "$tree/scripts/need.sh" <<'END'
printf ' a  real\n\ttext of five' | gzip >package && echo "$PWD/package"
END
printf 'pear\n\n%0101d\nfig\napple' 0 >'my list'
number='[0-9]+\.[0-9]+'

# A plain run: a warm-up and then the timed runs on each list, and the score is the sum.
run 0 ./runtest --runs=2 'my list' "$scratch/my list"
equal "$(grep -c -e ^--raw calls)" 6
matches "$stdout" 'Machine: .*my list +0.0 MB +3 words'
matches "$stdout" "1 +wsort +($number) +($number) +($number) +1.00 +$number\$"
excess=$((10#${BASH_REMATCH[1]/./} + 10#${BASH_REMATCH[2]/./} - 10#${BASH_REMATCH[3]/./}))
((excess >= -1 && excess <= 1)) || fail "the score is not the sum"
did_not_say stand-in
did_not_say Reference
matches "$stderr" 'against GNU sort and a plain qsort solution, add --peers$'

# Stand-ins say so, are made once and whole, and give way to a real list.
run 0 ./runtest --runs 1 wlist5
matches "$stdout" 'wlist5 .* 3 words +a generated stand-in'
run 0 ./runtest --runs 1 wlist5
did_not_say making
run 2 ./runtest broken
equal "$(ls "$tree/data/lists")" wlist5.stand-in
echo real >"$tree/data/wlist5"
touch "$tree/build/mklist"
run 0 ./runtest --runs 1 wlist5
matches "$stdout" 'wlist5 .* 1 word +data/wlist5'
did_not_say stand-in
equal "$(<"$tree/data/wlist5")" real
run 0 ./runtest --runs 1 text
matches "$stdout" 'text .* 5 words +data/lists/text'

# Rivals: a plain command, a file with a space in its name, and a line of shell.
cp "$tree/build/bench/qsort_solution" 'my sorter'
# shellcheck disable=SC2016 # the rival's own shell expands it
run 0 ./runtest --runs 1 --peers --against 'sort -s' --against './my sorter' \
    --against='sort | "$KEEP_WORDS"' 'my list'
for row in 'GNU sort \*' 'qsort solution' 'sort -s \*' './my sorter' 'sort \| "[$]KEEP_WORDS"'; do
    matches "$stdout" "[1-6]  $row +$number"
done
scores=$(awk '/^ +[1-6]  / { print $(NF - 2) }' <<<"$stdout")
equal "$scores" "$(sort -n <<<"$scores")"
did_not_say 'add --peers'

# A C file is compiled, but a command that ends in one is run.
cp "$top/scripts/contest/qsort_solution.c" mine.c
cp mine.c 'my other.c'
run 0 ./runtest --runs 1 --against mine.c --against 'my other.c' --against 'sort -T mine.c' 'my list'
for row in mine.c 'my other.c' 'sort -T mine.c \*'; do
    matches "$stdout" "[1-4]  $row +$number"
done

# no_score_for RIVAL REASON
no_score_for() {
    run 1 ./runtest --runs 1 --against "$1" 'my list'
    matches "$stdout" "1 +wsort.*No score for .* on my list: $2"
    did_not_say ' 2  '
}
echo 'int main(void) { return undeclared; }' >broken.c
for source in broken.c absent.c; do
    run 1 ./runtest --runs 1 --against "$source" 'my list'
    matches "$stdout" "1 +wsort.*No score for $source on any list: does not compile"
    matches "$stderr" "does not compile.*$source"
done
no_score_for cat 'wrong output; line 1: expected "apple", got "pear"'
no_score_for true 'wrong output; line 1: expected "apple", got the end of the output'
no_score_for 'sort | sed s/fig/fog/' 'wrong output; line 4: expected "fig", got "fog"'
no_score_for yes 'wrong output: longer than the list'
no_score_for 'sort; exit 3' 'exit status 3'
no_score_for '(sort; exit 3) | cat' 'exit status 3'
no_score_for 'exit 124' 'exit status 124'
no_score_for 'exit 125' 'exit status 125'
no_score_for 'printf "\033[2J" >&2; false' 'exit status 1'
did_not_say $'\033'

# Every run is checked, and all look alike.
script lazy <<'END'
echo "$* $(stat -L -c %F /dev/stdin /proc/$$/fd/{1,2} | xargs) $(env | cksum)" >>seen
[[ $(wc -l <seen) == "$1" ]] || exec sort
END
for lazy_run in 2 4; do
    rm -f seen
    run 1 ./runtest --runs 3 --against "./lazy $lazy_run" 'my list'
    matches "$stdout" "No score for ./lazy . on my list: wrong output in timed run $((lazy_run - 1)); line 1"
    equal "$(uniq seen | wc -l)" 1
done
echo b >victim
run 2 ./runtest --against 'echo a >>victim' victim
said 'victim changed'

# What cannot be started is reported before the first run.
mkdir 'a folder'
touch unmarked
printf '#!/absent/sh\n' >orphan
printf '#!/usr/bin/env absent-shell\n' >via-env
printf '\177ELF' >cut-short
chmod +x orphan via-env cut-short
declare -A causes=(
    [no-such-sorter]='command not found' ['no-such-sorter -x | cat']='command not found'
    [./absent]='No such file' ['./a folder']='Is a directory' [./unmarked]='Permission denied'
    ['./unmarked -x']='Permission denied' [./orphan]='interpreter or loader is missing'
    [./via-env]='absent-shell is missing' [./cut-short]='Exec format error' ['sort |']='syntax error'
)
unstartable=("${!causes[@]}")
run 1 ./runtest --runs 1 "${unstartable[@]/#/--against=}" --against 'A=b sort' \
    --against 'exec sort' --against 'absent || sort' 'my list'
for rival in "${unstartable[@]}"; do
    matches "$(grep -F ": $rival on any list" <<<"${stderr%%running*}")" \
        "cannot be started: .*${causes[$rival]}"
done
equal "$(grep -c '^No score' <<<"$stdout")" "${#causes[@]}"

# The time limit, a run's end and a signal each end all that the entrant started.
script spawner <<'END'
(setsid sleep 1000 >/dev/null 2>&1 & echo $! >>pids)
[[ $1 != finish ]] || exec sort
trap '' INT TERM
sleep 1000 &
printf '%s\n' $! $$ >>pids
case $1 in
INT) kill -INT 0 ;;
TERM) kill -TERM "$(<judge)" ;;
esac
wait
END
# all_ended COUNT
all_ended() {
    local pid tries=500
    equal "$(wc -l <pids)" "$1"
    while read -r pid; do
        while [[ -e /proc/$pid ]]; do
            ((--tries > 0)) || fail "process $pid is still there"
            sleep 0.01
        done
    done <pids
    rm pids
}
run 1 ./runtest --runs 1 --time-limit=1 --against './spawner hang' --against './spawner finish' 'my list'
matches "$stdout" "spawner finish \* +$number.*No score for ./spawner hang on my list: over the time limit of 1 s"
all_ended 5
for signal in INT TERM; do
    # shellcheck disable=SC2016 # the inner shell expands it
    run $((128 + $(kill -l $signal))) setsid env --default-signal=INT \
        bash -c 'echo $$ >judge && exec "$@"' - ./runtest --against "./spawner $signal" 'my list'
    equal "$stdout" ''
    all_ended 3
done

# wsort may not keep the lines that the rules drop, nor fail in any run.
FILTER='cat' run 1 ./runtest --peers --runs 1 'my list'
matches "$stdout" "GNU sort \* +$number +$number +- .*No score for wsort on my list: wrong output"
rm calls
CRASH_AT_CALL=4 run 1 ./runtest --runs 3 'my list'
matches "$stdout" 'No score for wsort on my list: killed by SIGKILL in timed run 3'
did_not_say rank

rm calls
run 0 ./runtest --reference --runs 1 'my list'
matches "$stdout" "[1-4] CPUs? in use.*The times are this machine's"
while read -r call; do
    matches "$call" '(^| )([0-9]+)( |$)'
    ((BASH_REMATCH[2] <= 8 * 1024 * 1024)) || fail "more than 8 GiB: $call"
    [[ $(uname -m) != x86_64 ]] || matches "$call" '^--kernel=sse2 .*glibc.cpu.hwcaps=.*-AVX2'
done <calls

# The shortest time and the highest peak count, whichever timed runs they come from.
printf '%s\n' '100 9999' '900 1024' '300 2048' '500 7168' '400 3072' >readings
script "$tree/build/bench/stopwatch" <<'END'
sort <"$4" | "$KEEP_WORDS" >"$5"
head -n 1 readings && sed -i 1d readings
END
run 0 ./runtest --runs 4 'my list'
matches "$stdout" 'wsort +0.3 +0.3 +1.00 +7.0$'
cp --remove-destination "$build/bench/stopwatch" "$tree/build/bench"

# The real wsort gets a score on a list saved by Windows.
cp "$build/wsort" "$tree/build"
printf '\xef\xbb\xbfpear\r\n\r\nfig\r\n' >windows
run 0 ./runtest --runs 1 windows

# refuses MESSAGE ARGUMENT...
refuses() {
    run 2 ./runtest "${@:2}"
    matches "$stderr" "$1"
    equal "$stdout" ''
}
refuses 'name a list'
refuses 'unknown option --fast' --fast wlist5
refuses 'needs a number' --runs 0 wlist5
for value in '' 0 0.0 -1 1s 1e3 . 0.0001 9999999999; do
    refuses 'needs a number of seconds' --time-limit "$value" wlist5
done
refuses 'needs a number of seconds' wlist5 --time-limit
refuses 'needs a command' wlist5 --against
refuses 'absent: no such file.* wlist5 .* dict' absent
refuses 'no such file' ./absent
refuses 'not a regular file' /dev/null
rm "$tree/build/wsort"
refuses 'the build failed' wlist5
