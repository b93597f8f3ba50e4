#!/usr/bin/env bash
# Every abbreviation that once named one long option still names it.
source "$(dirname "$0")/../../support/check.sh"
cd "$scratch"

# Messages give an option's whole name, so these two runs tell it from every other.
effect() {
    "$program" "--$1=?" --unknown || true
    "$program" absent "--$1" || true
}

# check NAME...: each prefix that fits one of the names alone has the effect of that name.
check() {
    local name length
    for name; do
        effect "$name" &>whole
        for ((length = ${#name} - 1; length > 0; length--)); do
            [[ " $* " != *" ${name:0:length}"*" ${name:0:length}"* ]] || break
            effect "${name:0:length}" &>short
            [[ $(<short) == "$(<whole)" ]] || fail "--${name:0:length} is not --$name"
        done
    done
}

common=(buffer-size check dictionary-order field-separator general-numeric-sort help
    human-numeric-sort ignore-case ignore-leading-blanks ignore-nonprinting key merge month-sort
    numeric-sort output parallel random-sort reverse sort stable temporary-directory unique version
    version-sort zero-terminated)
released=("${common[@]}" allocator collate count crlf kernel lines no-progress raw stats)

program=$build/wsort
check "${released[@]}"
check decompress dictionary-order
check "${released[@]}" decompress batch-size by-count compress-program debug files0-from header \
    keep-order random-source repeated without
for pair in col:collate com:compress-program comm:comments colu:column cs:csv; do
    equal "$(effect "${pair%:*}" 2>&1)" "$(effect "${pair#*:}" 2>&1)"
done
run 2 "$program" --co
said_only 'wsort: --co: could be several options; see --help'
run 2 "$program" --rev=1
said_only 'wsort: --reverse: takes no value'

ln -s "$build/wsort" sort
program=./sort
check "${common[@]}" batch-size compress-program debug files0-from random-source
