#!/usr/bin/env bash
# Inputs that are not what they seem, and names and words that are not fit for a terminal.
source "$(dirname "$0")/faults.sh"

# Standard input is read from its position, and left at its end.
from_byte() {
    dd bs=1 skip="$1" count=0 status=none
    wsort "${@:2}" && cat
}
for input in small medium; do
    for offset in 100 150 "$(stat -c %s "$input")"; do
        tail -c "+$((offset + 1))" "$input" | sort >expected
        gives expected from_byte "$offset" <"$input"
        gives expected from_byte "$offset" --lines - - <"$input"
    done
done
cat small medium.sorted >joined
gives medium.sorted from_byte 40000 -m <joined
gives /dev/null from_byte 40000 -c <joined

# stat gives too little for the first, and too much for the second.
for file in /proc/filesystems /sys/devices/system/cpu/possible; do
    [[ -r $file ]] || continue
    sort "$file" >expected
    gives expected wsort --lines "$file"
    gives expected wsort --lines <"$file"
    sort "$file" medium >expected
    gives expected wsort --lines "$file" medium
done

# Nor does a tiny file beside it make such an input tiny.
numbers=$(seq 20000)
variables=({a..d}"=$numbers")
echo word >tiny
printf '%s\0' "${variables[@]}" | sort tiny - >expected
gives expected env -i "${variables[@]}" "$scratch/bin/wsort" --lines tiny /proc/self/environ

name=$'a\e[2J\n\t\r\x7f'
shown='a\x1b[2J\n\t\r\x7f'
said_escaped() {
    output=${output,,}
    said "${shown,,}"
    [[ ${output//$'\n'/} != *[[:cntrl:]]* ]] || fail "a control character was printed"
}
run 2 wsort "$name"
said_escaped
run 2 wsort -o "$name/list" small
said_escaped
run 2 wsort --lines -S 8M -T "$name" large
said_escaped
for option in "--$name" "-S$name" "--parallel=$name" "--check=$name"; do
    run 2 wsort "$option" small
    said_escaped
done
printf '%0200d\n' 0 >"$name"
run 0 wsort "$name"
said_escaped
printf 'b\0%s\0' "$name" >words
run 1 wsort -cz words
said_escaped
printf 'b\na\0z\n' >words
run 1 wsort -c --lines words
said_only 'wsort: words:2: disorder: a\x00z'
# C1 controls, as UTF-8 and as bare bytes; but not the like bytes of other characters.
printf '\377\n\302\233 \233 \302\251 \304\233\n' >words
run 1 wsort -c --lines words
said_only $'wsort: words:2: disorder: \\xc2\\x9b \\x9b \302\251 \304\233'
printf '1\n%09000d\n' 0 >words
run 1 wsort -c --lines words
said_only "wsort: words:2: disorder: $(tail -n 1 words)"

run 0 into result env LC_ALL=no_SUCH.locale wsort --collate small
said_only 'wsort: --collate: the locale is not installed, so the order is by bytes'
same result small.sorted

# An input that cannot be read is reported before another is touched. This one would never end.
mkfifo endless
exec {writer}<>endless
for bad in 'missing: No such file or directory' 'out: Is a directory'; do
    run 2 timeout 20 wsort - "${bad%%:*}" <endless
    said_only "wsort: $bad"
done
run 2 timeout 20 wsort endless - 0>/dev/null
said_only 'wsort: standard input: Bad file descriptor'
exec {writer}>&-
