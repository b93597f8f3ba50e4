#!/usr/bin/env bash
# -c names the first disorder, wherever the workers' chunks of 128 KiB end.
source "$(dirname "$0")/../read/tables.sh"

# A chunk has 16384 of these lines.
seq 1000001 1150000 >sorted
for threads in 1 2 8; do
    check=(wsort -c --parallel="$threads")
    run 0 "${check[@]}" -u sorted
    for line in 2 {16384..16387} {65536..65539} 150000; do
        sed "${line}s/^1/0/; 150000s/^1/0/" sorted >list
        for flag in --lines -n; do
            run 1 "${check[@]}" "$flag" list
            says "wsort: list:$line: disorder: 0*"
        done
        sed "$((line - 1))p" sorted >list
        run 0 "${check[@]}" list
        run 1 "${check[@]}" -u list
        says "wsort: list:$line: disorder: *"
    done

    # Of a disorder and a line beyond the budget, the earlier one counts.
    head -c 3000000 /dev/zero | tr '\0' x >long
    for line in 16000 17000; do
        sed "${line}s/^1/0/; 18000q" sorted | cat - long >list
        run 1 "${check[@]}" --lines -S 8M list
        says "wsort: list:$line: disorder: 0*"
    done
    cat sorted long <(echo) sorted >list
    run 2 "${check[@]}" --lines -S 8M list
    says 'wsort: list: a line is longer than *'
    run 1 "${check[@]}" --lines -S 64M list
    says 'wsort: list:150002: disorder: 1000001'
done
