#!/usr/bin/env bash
# -o keeps access control lists and the user's attributes.
source "$(dirname "$0")/faults.sh"
needs_inject

needs python3

# Past any launcher script, which is slow to start.
python=$(python3 -c 'import sys; print(sys.executable)')

attributes() {
    "$python" -S -c 'import os, sys
for path in sys.argv[1:]:
    print(oct(os.stat(path).st_mode), {n: os.getxattr(path, n) for n in sorted(os.listxattr(path))})
' "$@"
}

touch out/listed out/plain out/refused
"$python" -S - <<'EOF' || skip "needs a file system with ACLs and user attributes"
import os, struct
def acl(user):  # owner rw, that user rw, group none, mask rw, others none
    entries = [(1, 6, -1), (2, 6, user), (4, 0, -1), (16, 6, -1), (32, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
for path in "out/listed", "out/refused":
    os.setxattr(path, "system.posix_acl_access", acl(os.getuid()))
os.setxattr("out/listed", "user.origin", b"a test")
os.setxattr("out", "system.posix_acl_default", acl(os.getuid()))
EOF

# The folder's default applies to a new file alone, as it does to any other program's.
touch out/other
expected=$(attributes out/listed out/plain out/other)
for name in listed plain new; do
    run 0 wsort -o "out/$name" small
done
equal "$(attributes out/listed out/plain out/new)" "$expected"

# The same where the file must be copied into place.
rm out/new
for name in listed plain new; do
    run 0 inject 'tmpfile * 1+ EOPNOTSUPP' -- wsort -o "out/$name" small
done
equal "$(attributes out/listed out/plain out/new)" "$expected"

# And where it was created under a name, which NFS lets it keep until it is linked.
rm out/new
for name in listed plain new; do
    run 0 inject 'tmpfile * 1+ EOPNOTSUPP' 'remove out 2 run ln out/.wsort-* out/.nfs1' -- \
        wsort -o "out/$name" small
    [[ out/$name -ef out/.nfs1 ]] || fail "the file was not linked"
    rm out/.nfs1
done
equal "$(attributes out/listed out/plain out/new)" "$expected"

# No room for the list is an error. If it is refused, its mask does not become the group's rights.
run 2 inject 'setxattr * 1+ ENOSPC' -- wsort -o out/refused small
same out/refused /dev/null
run 0 inject 'setxattr * 1+ EPERM' -- wsort -o out/refused small
said 'wsort: out/refused: cannot keep the access control list'
equal "$(stat -c %a out/refused)" 600
