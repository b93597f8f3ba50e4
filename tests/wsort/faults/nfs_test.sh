#!/usr/bin/env bash
# -o on NFS, which lacks O_TMPFILE, and where an open file that is unlinked lives on as .nfsXXXX.
source "$(dirname "$0")/faults.sh"
needs_inject

no_tmpfile='tmpfile * 1+ EOPNOTSUPP'
# The first file to be unlinked is only a trial.
silly_rename='remove * 2 run ln */.wsort-* out/.nfs1 && stat -c %a out/.nfs1 >first_mode'

# ends_with MODE
ends_with() {
    same out/list small.sorted
    equal "$(stat -c %a out/list)" "$1"
    rm -f out/.nfs1
    holds out list
}

# A new file gets the umask's mode, whether it is linked or copied into place.
for pair in 022:644 027:640 002:664 077:600 277:400; do
    umask "${pair%:*}"
    rm -f out/list first_mode
    inject "$no_tmpfile" "$silly_rename" -- wsort -o out/list small || fail "cannot link"
    [[ out/list -ef out/.nfs1 ]] || fail "the file was not linked"
    ends_with "${pair#*:}"
    rm -f out/list first_mode
    inject "$no_tmpfile" -- wsort -o out/list small || fail "cannot copy"
    ends_with "${pair#*:}"
done
umask 022

# What will replace a file is private until it has that one's mode, and a spill file always.
chmod 640 out/list
run 0 inject "$no_tmpfile" "$silly_rename" -- wsort -o out/list small
equal "$(<first_mode)" 600
ends_with 640
run 0 into result inject "$no_tmpfile" "$silly_rename" -- wsort "${spill[@]}" large
equal "$(stat -c %a out/.nfs1)" 600
