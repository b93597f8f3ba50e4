#!/usr/bin/env bash
# -o among several users.
source "$(dirname "$0")/faults.sh"

user=(setpriv --reuid 4001 --regid 4001 --groups 4002)
"${user[@]}" wsort small >/dev/null 2>&1 || skip "needs root, and setpriv"

# old OWNER MODE
old() {
    rm -f out/list
    cp medium out/list
    chown "$1" out/list
    chmod "$2" out/list
}

now() {
    same out/list "$1"
    equal "$(stat -c '%u:%g %a' out/list)" "$2"
    holds out list
}

old 4001:4001 644
run 2 "${user[@]}" wsort -o out/list small
said_only 'wsort: out/list: cannot create a file in its folder: Permission denied'
now medium '4001:4001 644'

chmod 777 out
old 4001:4001 444
run 2 "${user[@]}" wsort -o out/list small
said_only 'wsort: out/list: Permission denied'
now medium '4001:4001 444'

old 4003:4004 6750
run 0 wsort -o out/list small
now small.sorted '4003:4004 6750'

old 4001:4001 200
run 0 "${user[@]}" wsort -o out/list small
now small.sorted '4001:4001 200'

# An owner or a group that cannot be kept takes its rights along.
old 4003:4002 4660
run 0 "${user[@]}" wsort -o out/list small
now small.sorted '4001:4002 660'
old 4001:4004 2674
run 0 "${user[@]}" wsort -o out/list small
now small.sorted '4001:4001 644'

# In a folder like /tmp, another user's file cannot be replaced, nor their link followed.
chmod 1777 out
old 4003:4003 666
run 2 "${user[@]}" wsort -o out/list small
said_only 'wsort: out/list: cannot put the new file in place: Operation not permitted'
now medium '4003:4003 666'
"${user[@]}" ln -s ../planted out/link
run 2 wsort -o out/link small
said_only 'wsort: out/link: Permission denied'
[[ ! -e planted ]] || fail "the link was followed"
