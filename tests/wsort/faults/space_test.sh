#!/usr/bin/env bash
# A disk that is really full, folders that are really in memory, and a system that really has no /proc.
if [[ -z ${OWN_MOUNTS-} ]] && unshare --map-root-user --mount true 2>/dev/null; then
    OWN_MOUNTS=1 exec unshare --map-root-user --mount "$0"
fi
source "$(dirname "$0")/faults.sh"
[[ -n ${OWN_MOUNTS-} ]] || skip "needs a mount namespace"

mount -t tmpfs -o size=640k tmpfs out
mount -t tmpfs -o size=1m tmpfs tmp
trap 'umount out tmp; rm -rf "$scratch"' EXIT

cp medium out/list
for name in list new; do
    run 2 wsort -o "out/$name" out/list
    said_only "wsort: out/$name: No space left on device"
done
run 2 wsort "${spill[@]}" -o out/list large
in_memory='note: this folder is in memory, so spilling to it saves none; name one on a disk with -T'
said_only "wsort: tmp: $in_memory
wsort: tmp: cannot write a temporary file: No space left on device"
same out/list medium
holds out list
holds tmp

# Under the name sort, a temporary folder holds the second copy.
ln -s wsort "$scratch/bin/sort"
run 0 "$scratch/bin/sort" -T tmp -o out/list out/list
same out/list medium.sorted
holds out list
holds tmp

# The note comes once, and only with a spill. A small folder takes what it can of one.
gives medium.sorted wsort -T tmp medium
mkdir disk ram
run 0 into result wsort "${spill[@]}" -T disk large
said_only "wsort: tmp: $in_memory"
same result large.sorted
# shellcheck disable=SC2016 # for the inner shell
run 0 unshare --mount sh -c 'mount -t ramfs ramfs ram && wsort "$@" >result' sh "${spill[@]}" -T ram large
said_only "wsort: ram: $in_memory"
same result large.sorted

for name in list new; do
    # shellcheck disable=SC2016 # for the inner shell
    run 0 unshare --mount sh -c 'mount -t tmpfs tmpfs /proc && wsort -o "$0" small' "out/$name"
    same "out/$name" small.sorted
done
holds out list new
