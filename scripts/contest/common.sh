# shellcheck shell=bash
# What every script of the contest starts from. Source this first, with ROOT set to the project's
# top folder.

# Every entrant, and the oracle, orders by bytes.
export LC_ALL=C

# As in the Makefile, a relative BUILD starts at the top of the project.
export BUILD=${BUILD:-build}
BUILT=$BUILD
[[ $BUILT == /* ]] || BUILT=$ROOT/$BUILT

say() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
    say "$@"
    exit 2
}

# is_among WORD CANDIDATE...
is_among() {
    [[ $1 != *' '* && " ${*:2} " == *" $1 "* ]]
}

# build TARGET...: makes targets that are named relative to the build folder.
build() {
    command -v make >/dev/null || die "make is missing: please install it and a C compiler"
    make -s -C "$ROOT" --no-print-directory -j"$(nproc)" "${@/#/"$BUILD"/}" </dev/null >&2 ||
        die "the build failed"
}

# write_whole FILE COMMAND...: FILE gets all of the command's output, or stays as it was.
write_whole() (
    target=$1
    part=$target.$BASHPID.part
    shift
    trap 'rm -f "$part"' EXIT
    mkdir -p "${target%/*}" && "$@" >"$part" && mv -fT "$part" "$target"
)
