#!/usr/bin/env bash
# A disk that is really full, and a system that really has no /proc.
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
said_only 'wsort: tmp: cannot write a temporary file: No space left on device'
same out/list medium
holds out list
holds tmp

for name in list new; do
    # shellcheck disable=SC2016 # for the inner shell
    run 0 unshare --mount sh -c 'mount -t tmpfs tmpfs /proc && wsort -o "$0" small' "out/$name"
    same "out/$name" small.sorted
done
holds out list new
