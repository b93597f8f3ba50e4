#!/usr/bin/env bash
# Short counts, EINTR and non-blocking descriptors change nothing.
source "$(dirname "$0")/faults.sh"
inject 'read small 1+ short' -- head -c 2 small >/dev/null || skip "needs seccomp and pidfd_getfd"

split -n r/2 medium.sorted half.
{ printf '\xff\xfe' && sed 's/$/\r/' medium | iconv -f ASCII -t UTF-16LE; } >wide

for fault in '1+ short' '%2 EINTR'; do
    faulty=(inject --no-io-uring "read,write [!/]* $fault" -- wsort)
    gives medium.sorted "${faulty[@]}" medium
    gives medium.sorted "${faulty[@]}" < <(cat medium)
    gives medium.sorted "${faulty[@]}" < <(cat wide)
    gives medium.sorted "${faulty[@]}" -m half.*
    gives /dev/null "${faulty[@]}" -c medium.sorted
    gives large.sorted "${faulty[@]}" "${spill[@]}" large
done
run 0 inject 'open [!/]* %2 EINTR' -- wsort --parallel=1 "${spill[@]}" -o out/list large
same out/list large.sorted

# A byte-order mark that arrives a byte at a time: the writer waits for each read to begin.
mkfifo gate
exec {gate}<>gate
await() {
    read -r -t 10 -u "$gate"
}
trickle() {
    printf '\xef' && await && printf '\xbb' && await && printf '\xbf' && cat small
}
gives small.sorted inject 'read pipe:* 2 run echo >gate' 'read pipe:* 3 run echo >gate' -- wsort \
    < <(trickle)

# Non-blocking pipes, whose other ends stand still until wsort waits for them.
non_blocking() {
    dd "$1=nonblock" count=0 status=none
    inject 'poll * 1 run echo >gate' -- wsort "${@:2}"
}
{ await && cat medium; } | non_blocking iflag >result || fail "non-blocking input"
same result medium.sorted
non_blocking oflag large | { await && cat; } >result || fail "non-blocking output"
same result large.sorted

# Messages arrive whole too.
for fault in '1+ short' '1 EINTR' '1 EAGAIN'; do
    run 2 inject "write * $fault" -- wsort missing
    said_only 'wsort: missing: No such file or directory'
done
