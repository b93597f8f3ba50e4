#!/usr/bin/env bash
# -o on SMB, where a rename fails if either file is open, and may delete the destination as it fails.
# shellcheck disable=SC2016,SC2094 # inject sets CALLER; the output is an input on purpose
source "$(dirname "$0")/faults.sh"
needs_inject

no_tmpfile='tmpfile * 1+ EOPNOTSUPP'
cannot='cannot put the new file in place'

# Lists the descriptors of either file in the process that renames and, if that is a child of wsort,
# in its parent.
fake list_open '
parent=$(sed -n "s/^PPid:.//p" "/proc/$CALLER/status")
[ "$(cat "/proc/$parent/comm")" = wsort ] || parent=$CALLER
for fd in /proc/"$CALLER"/fd/* /proc/"$parent"/fd/*; do
    for file in out/list out/.wsort-*; do
        if [ "$fd" -ef "$file" ]; then echo "$fd is $file"; fi
    done
done >still_open'
fake kill_caller 'kill -KILL "$CALLER"
until grep -q "^State:.Z" "/proc/$CALLER/status"; do :; done'

# closes_all REDIRECTIONS ARGUMENTS [RULE]: only wsort gets the redirections.
closes_all() {
    cp small.sorted out/list
    [[ $2 == *-m* ]] || cp small out/list
    rm -f still_open
    run 0 inject 'rename * 1 run list_open' "${@:3}" -- bash -c "exec wsort -o out/list $2 $1"
    equal "$(<still_open)" ''
    same out/list small.sorted
    holds out list
}

# Linked and copied; without a child, a socket or /proc.
every='<out/list >>out/list 2>>out/list 3<out/list 200<>out/list'
closes_all '' out/list
closes_all '' '-m out/list'
closes_all '<out/list' -
closes_all "$every" /dev/fd/3
for rule in "$no_tmpfile" 'spawn * 1+ EAGAIN' 'socket * 1+ EPERM' 'send * 1+ EPERM' \
    'open /proc/self/fd 1+ ENOENT'; do
    closes_all "$every" - "$rule"
done

# kept_after NAME CAUSE RULE...: out/list is gone, and the message leads to the new content.
kept_after() {
    run 2 inject "${@:3}" -- wsort -o "$1" small
    said "wsort: $1: $cannot: $2"
    matches "$output" "wsort: $1: the whole new content is kept in ([^"$'\n'"]*)"
    same "${BASH_REMATCH[1]}" small.sorted
    rm "${BASH_REMATCH[1]}"
    rm -f out/list
    holds out
    cp small out/list
}

deletes='rename * 1 run rm out/list'
refuses='rename * 1 EACCES'
kept_after out/list 'Permission denied' "$deletes" "$refuses"
kept_after out/list 'Permission denied' "$deletes" "$refuses" "$no_tmpfile"
kept_after out/list 'Permission denied' "$deletes" "$refuses" 'spawn * 1+ EAGAIN'
kept_after out/list 'Operation canceled' "$deletes && kill_caller"
kept_after out/list 'Operation canceled' "$deletes && kill_caller" "$no_tmpfile"

# The old file waits for its deletion: it is still listed, but cannot be opened.
kept_after out/list 'Permission denied' "$refuses" 'open list 2+ ENOENT'
# Another file has taken its name, or there never was one.
kept_after out/list 'Permission denied' 'rename * 1 run cp medium other && mv other out/list' "$refuses"
rm out/list
kept_after out/list 'Permission denied' "$refuses" "$no_tmpfile"

# The name is right when links lead to another folder.
mkdir links
ln -s ../out/list links/near
ln -s "$PWD/links/near" links/far
kept_after links/near 'Permission denied' "$deletes" "$refuses"
kept_after links/far 'Permission denied' "$deletes" "$refuses"

# The child gives the name if wsort itself has been killed.
run 137 inject "$deletes"' && CALLER=$(sed -n "s/^PPid:.//p" /proc/$CALLER/status) kill_caller' \
    "$refuses" -- wsort -o out/list small
kept=(out/.wsort-*)
said_only "wsort: out/list: the whole new content is kept in ${kept[0]}"
same "${kept[0]}" small.sorted
rm "${kept[0]}"

# only CONTENT CAUSE RULE...: the run fails, and leaves nothing but out/list.
only() {
    cp medium out/list
    run 2 inject "${@:3}" -- wsort -o out/list out/list
    said_only "wsort: out/list: $cannot: $2"
    same out/list "$1"
    holds out list
}

only medium 'Permission denied' "$refuses"
only medium 'Input/output error' 'receive * 1 EIO'
only medium 'Operation canceled' 'write out/.wsort-???????????????? 2 run kill_caller' "$no_tmpfile"
# The rename took effect, but its answer was lost.
only medium.sorted 'Input/output error' 'rename * 1 run mv out/.wsort-* out/list' 'rename * 1 EIO'

# Half a copy is never offered as the new content.
rm out/list
run 2 inject 'write out/.wsort-???????????????? 2 run kill_caller' "$no_tmpfile" -- wsort -o out/list medium
said_only "wsort: out/list: $cannot: Operation canceled"
holds out

# ---- The server's ACL, which listxattr does not show, and which a change of mode may rewrite

acl=system.cifs_acl
share=("getxattr out/list:$acl 1+ value old_acl" "getxattr *:$acl 1+ value new_acl" "$no_tmpfile")
# with_acls OLD NEW
with_acls() {
    cp medium out/list
    echo "$1" >old_acl
    echo "$2" >new_acl
}

with_acls private inherited
run 0 inject "setxattr *:$acl 1+ value new_acl" "${share[@]}" 'chmod *deleted* 1+ ENOENT' \
    'write out/.wsort-???????????????? 1 run cp new_acl while_written' \
    'chmod * 1+ run echo from the mode >new_acl' -- wsort -o out/list out/list
said_only ''
same out/list medium.sorted
equal "$(<while_written) $(<new_acl)" 'private private'

# One that cannot be set or read is reported. Under the name sort it is not lost, since the output
# is then copied into the old file.
ln -s "$(command -v wsort)" sort
lost='out/list: cannot keep the access control list, so check who may read the file: Permission denied'
# without_acl RULE...
without_acl() {
    with_acls private inherited
    run 0 inject "$@" -- wsort -o out/list small
    said_only "wsort: $lost"

    with_acls private inherited
    local inode
    inode=$(stat -c %i out/list)
    LC_ALL=C run 0 inject "$@" -- ./sort -o out/list small
    said_only ''
    equal "$(stat -c %i out/list)" "$inode"
    same out/list small.sorted
    holds out list
}

without_acl "setxattr *:$acl 1+ EACCES" "${share[@]}"
without_acl "getxattr *:$acl 1+ EACCES"

# One that is right already is not set, which the user may have no right to do.
with_acls inherited inherited
run "$unused" inject "${share[@]}" "setxattr *:$acl 1+ EACCES" -- wsort -o out/list small
said_only ''
same out/list small.sorted

# The dropped lines are as private as their list.
with_acls private inherited
rm while_written
printf '%0101d\n' 0 >>out/list
run 0 inject "setxattr out/list.dropped:$acl 1+ value new_acl" "${share[0]}" \
    "setxattr *:$acl 1+ EACCES" \
    'write out/list.dropped 1 run cp new_acl while_written' -- wsort -o out/list out/list
equal "$(<while_written)" private
