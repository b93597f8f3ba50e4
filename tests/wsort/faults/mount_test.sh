#!/usr/bin/env bash
# Under the name sort, -o writes into a file that is a mount point, as in a container.
if [[ ${1-} != inside ]] && unshare --map-root-user --mount true 2>/dev/null; then
    exec unshare --map-root-user --mount "$BASH" "$0" inside
fi
source "$(dirname "$0")/faults.sh"
[[ ${1-} == inside ]] || skip 'needs a mount namespace'
ln -s wsort "$scratch/bin/sort"

mkdir disk
mount -t tmpfs -o size=1m tmpfs disk || skip 'cannot mount a tmpfs'
trap 'umount -l "$scratch"/work/{out/list,disk}; rm -rf "$scratch"' EXIT
cp medium disk/list
touch out/list
mount --bind disk/list out/list

run 2 wsort -o out/list out/list
same disk/list medium
run 0 sort -o out/list out/list
same disk/list medium.sorted
holds out list

# The result does not fit the file's disk.
run 2 sort -o out/list large
said 'No space left on device'
matches "$output" 'is kept in (out/\.wsort-[0-9a-f]{16})'
same "${BASH_REMATCH[1]}" large.sorted
