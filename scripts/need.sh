#!/usr/bin/env bash
# Gets the Debian or Ubuntu packages that this machine lacks. Root installs them. Anyone else gets
# them unpacked under $BUILD/packages/root, with the dependencies that are missing too.
set -euo pipefail

usage() {
    cat <<'END'
Usage: need.sh [--file PATH] PACKAGE...
Get the packages that are missing.

  --file PATH  print where PATH, an absolute path in one of the packages, is to be found;
               get nothing if it is there already

Exit status: 0 if all is there, 1 if something cannot be had, 2 for wrong usage.
END
}

say() {
    printf 'need.sh: %s\n' "$*" >&2
}

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

is_unpacked() {
    [[ -e $store/unpacked/$1 ]]
}

# Prints those of the given packages that are neither installed nor unpacked.
missing_among() {
    local package
    for package; do
        is_installed "$package" || is_unpacked "$package" || echo "$package"
    done
}

# Prints where a package's file is, or fails.
locate() {
    local place
    for place in "$1" "$store/root$1"; do
        if [[ -e $place ]]; then
            printf '%s\n' "$place"
            return
        fi
    done
    return 1
}

# An update fails if any one source does, so only the step after it tells whether it was enough.
install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
    local install=(install --yes --no-install-recommends --no-remove "$@")
    "${apt[@]}" "${install[@]}" && return
    "${apt[@]}" update || true
    "${apt[@]}" "${install[@]}"
}

# apt-get with the system's sources and keys, but lists of our own and none of root's hooks.
private_apt() {
    LC_ALL=C apt-get -q -c "$store/apt.conf" -o Debug::NoLocking=true \
        -o Dir::State::Lists="$store/lists" -o Dir::Cache="$store/cache" "$@"
}

# Downloads packages and their missing dependencies. Upgrades, which apt lists as
# "Inst NAME [OLD] (NEW)", are left out: a second C library must never shadow the system's.
download() {
    local plan wanted
    plan=$(private_apt install --simulate --no-install-recommends "$@") || return
    mapfile -t wanted < <(sed -n 's/^Inst \([^ ]*\) (.*/\1/p' <<<"$plan")
    mapfile -t wanted < <(missing_among "${wanted[@]}")
    (cd "$store/debs" && private_apt download "${wanted[@]}")
}

# A link may lead to a file of an installed package, or name an unpacked one by its absolute path.
mend_links() {
    local link target
    while IFS= read -r -d '' link; do
        target=$(readlink "$link")
        [[ $target == /* ]] || target=$(realpath -ms "${link#"$store/root"}/../$target")
        if target=$(locate "$target"); then
            ln -sfn "$target" "$link"
        fi
    done < <(find "$store/root" -xtype l -print0)
}

unpack_packages() {
    local deb
    rm -rf "$store/debs"
    mkdir -p "$store"/{lists/partial,cache/archives/partial,debs,root,unpacked} || return
    printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$store/apt.conf"
    if ! download "$@"; then
        private_apt update || true
        download "$@" || return
    fi
    for deb in "$store"/debs/*.deb; do
        dpkg-deb --extract "$deb" "$store/root" || return
    done
    mend_links
    # Only now, so that a run that was cut short is never taken for a whole one.
    for deb in "$store"/debs/*.deb; do
        touch "$store/unpacked/$(dpkg-deb --field "$deb" Package)"
    done
    rm -rf "$store/debs"
}

get() {
    local missing method
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "please install what Debian calls: $*"
        return 1
    fi
    [[ -n $(missing_among "$@") ]] || return 0

    # A parallel make may ask twice at once, and the other run may get what this one wants.
    mkdir -p "$store"
    exec 9>"$store/lock"
    flock 9
    mapfile -t missing < <(missing_among "$@")
    ((${#missing[@]} > 0)) || return 0

    if [[ $(id -u) == 0 ]]; then
        say "installing ${missing[*]}"
        method=install_packages
    else
        say "downloading ${missing[*]} into $store"
        method=unpack_packages
    fi
    if ! "$method" "${missing[@]}" </dev/null >"$store/log" 2>&1 9>&-; then
        tail -n 3 "$store/log" >&2
        say "cannot get ${missing[*]} (see $store/log)"
        return 1
    fi
}

file=
if [[ ${1-} == --help ]]; then
    usage
    exit
elif [[ ${1-} == --file && ${2-} == /* ]]; then
    file=$2
    shift 2
fi
if (($# == 0)) || [[ " $*" == *' -'* ]]; then
    usage >&2
    exit 2
fi

# As in the Makefile, a relative BUILD starts at the top of the project.
store=${BUILD:-build}/packages
[[ $store == /* ]] || store=$(cd "$(dirname "$0")/.." && pwd)/$store

if [[ -z $file ]]; then
    get "$@"
elif ! locate "$file"; then
    get "$@"
    locate "$file" || {
        say "$file is not in $*"
        exit 1
    }
fi
