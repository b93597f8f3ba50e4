#!/usr/bin/env bash
# Usage: check-layers.sh [TOP]
#
# Fails if a source in alloc/, wsort/ or include/ lies outside the layers below, or includes a
# file that its layer may not use. TOP is the tree to check; by default, this project.
set -euo pipefail
cd "${1:-$(dirname "$0")/..}"

# Sets: of the layers, and of the pairs "LAYER USED" where LAYER may include from USED.
declare -A known allowed

# stack FOLDER...: each is a layer, and may include from itself and from those before it.
stack() {
    local layer used below=()
    for layer; do
        known[$layer]=1
        below+=("$layer")
        for used in "${below[@]}"; do
            allowed[$layer $used]=1
        done
    done
}

stack include alloc/{base,heap,core,thread,debug,arena,malloc}
stack include wsort/{base,kernel,job,order,bucket,read,sort,scatter,write,run,cli}
stack include/textbook alloc/textbook alloc/heapview
stack include alloc/arena alloc/heapview

status=0

complain() {
    echo "$1" >&2
    status=1
}

# check_include SOURCE LINE DELIMITER NAME: looks for the file where the compiler would.
check_include() {
    local layer=${1%/*} folders=(include "${1%%/*}" alloc/textbook) folder path
    [[ $3 == '<' ]] || folders=("$layer" "${folders[@]}")
    for folder in "${folders[@]}"; do
        path=$folder/$4
        [[ -f $path ]] || continue
        [[ $path != *./* ]] || path=$(realpath -s --relative-to=. "$path")
        [[ -n ${allowed[$layer ${path%/*}]-} ]] || complain "$1:$2: $layer may not include $path"
        return
    done
    [[ $3 == '<' ]] || complain "$1:$2: $4 is in no layer that $layer can see"
}

directive='^[[:space:]]*#[[:space:]]*include[[:space:]]*(["<])([^">]+)'
sources=$(find alloc wsort include -regextype posix-extended -regex '.*\.(c|h|cpp|hpp|inc)' | sort)

while read -r source; do
    if [[ -z ${known[${source%/*}]-} ]]; then
        complain "$source: ${source%/*} is not one of the layers in scripts/check-layers.sh"
        continue
    fi
    while IFS=: read -r line text; do
        [[ $text =~ $directive ]] && check_include "$source" "$line" "${BASH_REMATCH[@]:1}"
    done < <(grep -nE "$directive" "$source")
done <<<"$sources"

exit "$status"
