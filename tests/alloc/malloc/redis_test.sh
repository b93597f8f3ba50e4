#!/usr/bin/env bash
# redis-server, which forks to save and frees in other threads, holds the same data as on glibc.
source "$(dirname "$0")/drop_in.sh"

# Debian's redis-tools has the server, without its service, under the name of one of its modes.
if ! command -v redis-server >/dev/null && command -v redis-check-rdb >/dev/null; then
    ln -s "$(command -v redis-check-rdb)" redis-server
    PATH=$PATH:$scratch
fi
needs redis-server redis-cli

ask() {
    timeout 60 redis-cli -s socket "$@"
}

# await PATTERN COMMAND...: asks until the answer matches.
await() {
    local tries
    for ((tries = 0; tries < 500; tries++)); do
        [[ $(ask "${@:2}" 2>&1) != *$1* ]] || return 0
        sleep 0.02
    done
    cat log
    return 1
}

work="for i = 1, 20000 do
    redis.call('set', 'key' .. i, string.rep('x', i % 500))
    redis.call('append', 'log' .. i % 10, i)
    redis.call('zadd', 'ranks', i * 7919 % 10007, i)
    redis.call('hset', 'doomed', i, i)
end"

serve() (
    rm -f dump.rdb
    ALLOC_STATS=1 redis-server --port 0 --unixsocket socket --save '' \
        --enable-debug-command local >log 2>&1 &
    server=$!
    trap 'kill -KILL "$server" 2>/dev/null' EXIT

    await PONG ping && ask eval "$work" 0 && ask unlink doomed && ask bgsave &&
        await rdb_bgsave_in_progress:0 info persistence &&
        ask debug reload nosave && ask dbsize && ask debug digest &&
        ask shutdown nosave && wait "$server" && trap - EXIT
)

[[ $(redis-server --version) != *' v='[1-6].* ]] || skip "redis-server is older than version 7"
same_results serve
said 20011
output=$(<log)
# A redis that is linked with jemalloc must not have kept its data there.
matches "$output" 'liballoc: .*peak [0-9]{7}'
