#!/usr/bin/env bash
# What -o does with each kind of name.
source "$(dirname "$0")/faults.sh"

# An input, in memory, spilling, merging, and as standard input.
cp medium out/list
run 0 wsort -o out/list out/list
same out/list medium.sorted
cp large out/list
run 0 wsort "${spill[@]}" -o out/list out/list
same out/list large.sorted
sed -n 'p;n' large.sorted >out/list
sed -n 'n;p' large.sorted >even
run 0 wsort -m -o out/list even out/list
same out/list large.sorted
cp medium out/list
# shellcheck disable=SC2094 # the point of the test
run 0 wsort -o out/list <out/list
same out/list medium.sorted
holds out list
holds tmp

# Trouble with an input leaves the old file, and makes no new one. No input makes an empty one.
for name in list new; do
    run 2 wsort -o "out/$name" small missing
done
same out/list medium.sorted
holds out list
run 0 wsort -o out/list /dev/null
same out/list /dev/null

# The old file's mode, or else the umask's.
for mode in 600 664 755 2750; do
    chmod "00$mode" out/list
    run 0 wsort -o out/list small
    equal "$(stat -c %a out/list)" "$mode"
done
(umask 027 && wsort -o out/new small)
equal "$(stat -c %a out/new)" 640
rm out/*

# Symbolic links stay, through a chain and when they dangle. Other hard links keep the old content.
mkdir links
ln -s ../out/list links/near
ln -s "$PWD/links/near" far
for input in small medium; do
    run 0 wsort -o far "$input"
    same out/list "$input.sorted"
    [[ -L far && -L links/near ]] || fail "a link was replaced"
done
ln out/list hard
run 0 wsort -o out/list small
same out/list small.sorted
same hard medium.sorted

longest=$(printf 'n%.0s' {1..255})
for input in small medium; do
    run 0 wsort -o "$longest" "$input"
    same "$longest" "$input.sorted"
done

ln -s loop loop
while read -r name cause; do
    run 2 wsort -o "$name" small
    said_only "wsort: $name: $cause"
done <<EOF
loop Too many levels of symbolic links
out Is a directory
out/ Is a directory
out/.. Is a directory
missing/list No such file or directory
small/list Not a directory
${longest}n File name too long
/dev/full No space left on device
EOF

# Pipes and descriptors are written where they stand.
mkfifo fifo
cat fifo >result &
run 0 wsort -o fifo medium
wait $!
same result medium.sorted
[[ -p fifo ]] || fail "the FIFO was replaced"
run 0 wsort -o /dev/stdout small
equal "$stdout" "$(<small.sorted)"
{ echo head && wsort -o /dev/stdout small && echo foot; } >result
same result <(echo head && cat small.sorted && echo foot)
cp small out/list
run 2 wsort -o /dev/stdin <out/list
said_only 'wsort: /dev/stdin: Bad file descriptor'
same out/list small

# An ignored SIGCHLD is inherited.
(trap '' CHLD && exec wsort -o out/list small) || fail "failed with SIGCHLD ignored"
same out/list small.sorted
holds out list
