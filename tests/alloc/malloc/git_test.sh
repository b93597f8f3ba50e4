#!/usr/bin/env bash
# git builds, packs and checks the same history as on glibc.
source "$(dirname "$0")/drop_in.sh"

needs git

unset "${!GIT_@}"
export HOME=$scratch XDG_CONFIG_HOME=$scratch GIT_CONFIG_NOSYSTEM=1
export GIT_{AUTHOR,COMMITTER}_{NAME=test,EMAIL=test@example.org,DATE='2000-01-01T00:00:00Z'}

make_history() {
    local step
    cd "$(mktemp -d -p "$scratch")" && git init -q || return
    for step in 2 3 5 7; do
        seq 1 "$step" 20000 >numbers && cp -R "$top/alloc" "copy$step" &&
            git add . && git commit -qm "Step $step" || return
    done
    git repack -qadf --threads=4 && git fsck --no-progress && git log --patch | cksum
}
same_results make_history
