#!/usr/bin/env bash
# The generator. New checksums mean new lists: measure docs/speed.md's statistics again.
source "$(dirname "$0")/../../support/check.sh"
mklist=$build/mklist

declare -A pinned=(
    [wlist5]=0a4f5b455a968f0502154b07d239612365a615d9ed5e0e4f32d56bcc59544221
    [wlist6]=ea51eae36b0fdceb17719b96741c31cfd07af944b6bf926709fa2775039b772c
)
run 0 "$mklist" --names
said wlist5
said words400
for name in "${!pinned[@]}"; do
    sum=$("$mklist" "$name" | sha256sum) || fail "mklist $name failed"
    equal "$sum" "${pinned[$name]}  -"
done

# The benchmark's lists are what their names say.
export LC_ALL=C
equal "$("$mklist" words400 | wc -l)" 400
equal "$("$mklist" words200k | wc -l)" 200000
equal "$("$mklist" prefix | cut -b -90 | uniq | wc -l)" 1
"$mklist" reversed | sort -cr || fail "reversed is not"

# has_form NAME PATTERN: the list's first lines all match. They are left in $scratch/NAME.
has_form() {
    { "$mklist" "$1" || true; } | head -n 20000 >"$scratch/$1"
    equal "$1: $(grep -cEx -e "$2" "$scratch/$1")" "$1: 20000"
}
date='[0-9]{4}-[0-9]{2}-[0-9]{2}'
stamp="${date}T[0-9:]{8}\.[0-9]{6}Z"
has_form urls 'https?://[a-z.]+(/[a-z0-9.?=]*)+'
has_form log '[0-9.]+ - - \[../Jan/2024:[0-9:]{8} \+0000] "[A-Z]+ /[^ ]+ HTTP/1.1" [0-9]{3} [0-9]+ "[^"]+" "[^"]+"'
has_form csv "[0-9]+,[^, ]+ [^, ]+,[^, ]+,-?[0-9]+\.[0-9]{2},$date"
has_form long "\{\"time\":\"$stamp\"(,\"[a-z]+\":\"[a-z0-9 ]+\")+}"
has_form stamps "$stamp"
has_form numbers '-?(0|[1-9][0-9]*)(\.[0-9]+)?'
has_form versions '[a-z0-9-]+-[0-9]+(\.[0-9]+)+[a-z0-9.~+-]*'
has_form table 'id,name,city,amount,note|[0-9]+(,[^,"]+){4}'
equal "$(awk 'length > 100' "$scratch/urls")" ''
equal "$(awk 'length < 400 || length > 4000' "$scratch/long")" ''
common=$(cut -d/ -f3 "$scratch/urls" | sort | uniq -c | sort -rn | awk 'NR <= 5 { n += $1 } END { print n }')
((common > 12000)) || fail "five hosts have only $common of 20000 URLs"
farthest=$(grep -n '' "$scratch/stamps" | sort -t: -k2 |
    awk -F: '{ d = $1 > NR ? $1 - NR : NR - $1; if (d > most) most = d } END { print most }')
((farthest > 1000 && farthest <= 5000)) || fail "the farthest stamp is $farthest lines from its place"

# A shuffle is seeded, and keeps every line and byte.
equal "$(seq 9 | "$mklist" --shuffle | tr -d '\n')" 214679358
equal "$(printf 'b\0x\n\na' | "$mklist" --shuffle | sort | tr '\0\n' '0/')" /a/b0x/
run 0 "$mklist" --shuffle </dev/null
equal "$stdout" ''

run 2 "$mklist" wlist7
matches "$stderr" 'no list is named wlist7'
run 2 "$mklist"
matches "$stderr" usage
run 2 "$mklist" --shuffle <.
matches "$stderr" 'Is a directory'
stderr=$("$mklist" --names 2>&1 >/dev/full) && fail "a failed write went unnoticed"
matches "$stderr" 'No space left'
