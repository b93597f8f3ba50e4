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
